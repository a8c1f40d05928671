// The steps: logging in, setting up a device, and recovering an account. Each shows one form.
import {
  ArcotIDError,
  download,
  type DownloadOptions,
  getQuestions,
  login,
  type Question,
  recover,
} from '../browser';
import { type Desk, isRefusal, onceEach } from './desk';
import { leave } from './leave';
import type { Field } from './view';

/** After so many refusals, setting the device up again comes before another try. */
const STALE = 2;

export class Journey {
  /** By user name. After a new password elsewhere, even the right one fails here, and locks. */
  readonly #refusals = new Map<string, number>();

  constructor(private readonly desk: Desk) {}

  /** Gives the control that should have the focus. */
  showLogin(): [focus: HTMLElement, userName: Field, password: Field] {
    const { desk } = this;
    const { view } = desk;
    const userName = desk.userNameField();
    const password = view.passwordField('password', 'current-password');
    const leaving = (next: () => unknown) => () => {
      desk.takeUserName(userName);
      return next();
    };

    const refusals = desk.attribute('roaming-url') ? (this.#refusals.get(desk.userName) ?? 0) : 0;
    const isStale = refusals >= STALE;
    const setUp = leaving(() => userName.input.reportValidity() && this.#setUp(''));
    const again = view.button('setUpAgain', isStale ? 'primary' : 'secondary', setUp);
    const forgot = view.button(
      'forgot',
      'link',
      leaving(() => this.#showRecoveryStart()),
    );
    view.keep(() => (forgot.hidden = !desk.attribute('recovery-url')));
    const submit = view.button('logIn', isStale ? 'secondary' : 'primary');
    view.show(
      'logInTitle',
      [isStale && again, userName, password, submit, refusals === 1 && again, forgot],
      leaving(() => this.#logIn(password.input.value, true)),
    );
    return [isStale ? again : (desk.userName ? password : userName).input, userName, password];
  }

  #back(): HTMLButtonElement {
    return this.desk.view.button('back', 'link', () => this.showLogin()[1].input.focus());
  }

  /** One attempt. `isOnForm` says that the login's form is showing, and holds the password. */
  async #logIn(password: string, isOnForm: boolean): Promise<void> {
    const { desk } = this;
    desk.announce('loggingIn');
    try {
      const request = { ...desk.to(desk.attribute('login-url') ?? '/login'), ...desk.owner };
      const user = await login({
        ...request,
        challengeUrl: desk.attribute('challenge-url'),
        password,
      });
      desk.announce('loggedIn');
      this.#refusals.clear();
      desk.isLeaving = leave(desk.host, user);
      if (!desk.isLeaving) this.showLogin();
    } catch (error) {
      // Only from the form, so that a device which loses its ArcotID gets a message and not a loop.
      const isNew = error instanceof ArcotIDError && error.code === 'no_arcotid';
      if (isNew && isOnForm && desk.attribute('roaming-url')) return this.#setUp(password);
      if (!isRefusal(error)) {
        if (!isOnForm) this.showLogin()[0].focus();
        throw error;
      }
      const refusals = (this.#refusals.get(desk.userName) ?? 0) + 1;
      this.#refusals.set(desk.userName, refusals);
      // A new form, so that a refused password is never sent again.
      const [focus, , field] = this.showLogin();
      const isStale = focus !== field.input;
      desk.complain(isStale ? 'loginRefusedAgain' : 'loginRefused', field);
      focus.focus();
    }
  }

  /** `password` is the one with which the login goes on afterwards, if it has not been refused. */
  async #setUp(password: string): Promise<void> {
    const { desk } = this;
    const url = desk.attribute('roaming-url') ?? '';
    const hasCodes = desk.host.hasAttribute('codes');
    const questions = await questionsAt(desk, url);
    if (questions.length === 0 && !hasCodes) {
      desk.complain('cannotSetUp', this.showLogin()[1]);
      return;
    }

    const show = async (byCode: boolean): Promise<void> => {
      const { view } = desk;
      if (byCode) await desk.askForCode(url);
      const proofs = byCode ? desk.proofFields([], url) : desk.proofFields(questions);
      const [remember, attempt] = [desk.rememberField(), onceEach()];
      const other = byCode ? questions.length > 0 && 'useQuestions' : hasCodes && 'useCode';
      const parts = [
        view.lead('setUpLead'),
        ...proofs.fields,
        remember,
        view.button('continue', 'primary'),
        proofs.resend,
        other && view.button(other, 'secondary', () => show(!byCode)),
        this.#back(),
      ];
      view.show('setUpTitle', parts, async () => {
        const options = { ...desk.to(url), ...proofs.read(), remember: remember.input.checked };
        const get = async (): Promise<void> =>
          desk.received(await download(options as DownloadOptions));
        if (await attempt(proofs.read(), get)) await this.#goOn(password);
        else desk.complain(byCode ? 'codeRefused' : 'answersRefused', proofs.fields[0]);
      });
      proofs.fields[0]?.input.focus();
    };
    await show(questions.length === 0);
  }

  /** With a fresh ArcotID on the device. */
  async #goOn(password: string): Promise<void> {
    this.#refusals.delete(this.desk.userName);
    if (password) return this.#logIn(password, false);
    this.showLogin()[0].focus();
    this.desk.announce('deviceReady');
  }

  #showRecoveryStart(): void {
    const { desk } = this;
    const { view } = desk;
    const userName = desk.userNameField();
    const back = view.button('back', 'link', () => {
      desk.takeUserName(userName);
      this.showLogin()[1].input.focus();
    });
    const parts = [view.lead('recoverIntro'), userName, view.button('continue', 'primary'), back];
    view.show('recoverTitle', parts, async () => {
      desk.takeUserName(userName);
      const url = desk.attribute('recovery-url') ?? '';
      const kinds = desk.attribute('recovery-proofs') ?? 'otp questions';
      const [byCode, byQuestions] = [kinds.includes('otp'), kinds.includes('questions')];
      const questions = byQuestions ? await questionsAt(desk, url) : [];
      if (byQuestions && questions.length === 0) {
        desk.complain('cannotRecover', userName);
        return;
      }
      if (byCode) await desk.askForCode(url);
      this.#showRecovery(url, questions, byCode);
    });
    userName.input.focus();
  }

  #showRecovery(url: string, questions: Question[], byCode: boolean): void {
    const { desk } = this;
    const { view } = desk;
    const proofs = desk.proofFields(questions, byCode ? url : undefined);
    const chosen = view.passwordField('newPassword', 'new-password');
    const repeated = view.passwordField('repeatPassword', 'new-password');
    const [remember, attempt] = [desk.rememberField(), onceEach()];
    const refused = !byCode
      ? 'answersRefused'
      : questions.length > 0
        ? 'proofsRefused'
        : 'codeRefused';
    const parts = [
      view.lead('recoverLead'),
      view.knownUser(desk.userName),
      ...proofs.fields,
      chosen,
      repeated,
      remember,
      view.button('setPassword', 'primary'),
      proofs.resend,
      view.button('back', 'link', () => this.#showRecoveryStart()),
    ];

    view.show('recoverTitle', parts, async () => {
      const password = chosen.input.value;
      if (password !== repeated.input.value) {
        desk.complain('passwordsDiffer', repeated);
        return;
      }
      const options = {
        ...desk.to(url),
        ...proofs.read(),
        password,
        remember: remember.input.checked,
      };
      try {
        if (!(await attempt(proofs.read(), async () => desk.received(await recover(options))))) {
          desk.complain(refused, proofs.fields[0]);
          return;
        }
      } catch (error) {
        this.#afterFailedChange(error, chosen);
        return;
      }
      await this.#goOn(password).catch((error: unknown) => desk.explain(error));
      if (desk.view.hasProblem) desk.announce('passwordSet');
    });
    proofs.fields[0]?.input.focus();
  }

  #afterFailedChange(error: unknown, chosen: Field): void {
    const { desk } = this;
    const { reason = '' } = error as Partial<ArcotIDError>;
    // The old ArcotID is void or may be, and this device does not have the new one.
    if (['outcome_unknown', 'not_stored', 'not_removed'].includes(reason)) {
      this.#refusals.set(desk.userName, STALE);
      this.showLogin()[0].focus();
      if (reason !== 'outcome_unknown') desk.announce('passwordSet');
    }
    desk.explain(error, reason === 'not_accepted' ? chosen : undefined);
  }
}

/** None if the route asks none, or has none for that name. */
async function questionsAt(desk: Desk, url: string): Promise<Question[]> {
  try {
    return await getQuestions(desk.to(url));
  } catch (error) {
    if (isRefusal(error) || (error as ArcotIDError).reason === 'bad_request') return [];
    throw error;
  }
}
