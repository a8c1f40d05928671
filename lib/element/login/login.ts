// <arcotid-login>. This file has the login's own step, which leads to set-up.ts and recovery.ts.
import { login } from '../../browser';
import type { Controller } from '../base/controller';
import { signingWith } from '../base/current-password';
import type { TagDefinition } from '../base/define';
import { focusIfInView, ownScriptsHaveRun, vendorClientLoaded } from '../base/dom';
import { isCancellation, isMissingArcotID, isRefusal } from '../base/errors';
import type { Field } from '../base/form';
import type { Task } from '../base/tasks';
import { IN_DOUBT } from '../base/trouble';
import type { TextName } from '../texts';
import { Codes } from './codes';
import { Customer, LIKELY_LOCKED } from './customer';
import type { Journey, LoginForm } from './journey';
import { showRecoveryStart, startRecovery } from './recovery';
import { startSetUp } from './set-up';

export const LOGIN: TagDefinition = {
  tag: 'arcotid-login',
  attributes: ['login-url', 'roaming-url', 'recovery-url', 'recovery-proofs', 'code-inputmode'],
  flags: ['codes'],
  start: (controller) => void new LoginJourney(controller).start(),
};

class LoginJourney implements Journey {
  readonly customer: Customer;
  readonly codes: Codes;

  constructor(readonly controller: Controller) {
    this.customer = new Customer(controller);
    this.codes = new Codes(controller);
  }

  /** A phone may reload the page while the customer reads her messages. She then returns to her code. */
  async start(): Promise<void> {
    const { controller, customer, codes } = this;
    controller.typedUserName = codes.waitingUserName ?? '';
    const { userName, first } = this.showLogin();
    focusIfInView(first);
    if (!controller.userName) return;

    await Promise.all([ownScriptsHaveRun(), vendorClientLoaded()]);
    await controller.tasks.run(async (task) => {
      customer.readUserName(userName);
      if (codes.isUsableAt(controller.attribute('roaming-url'))) await startSetUp(this, task, '');
      else if (codes.isUsableAt(controller.attribute('recovery-url'))) {
        await startRecovery(this, task, userName);
      }
    });
  }

  showLogin(): LoginForm {
    const { controller, customer } = this;
    const form = controller.newForm();
    const userName = customer.userNameField(form);
    const password = form.passwordField('password', 'current-password');
    const logIn = form.button('logIn', 'primary');
    const setUpAgain = form.button('setUpAgain', 'secondary', (task) => {
      customer.readUserName(userName);
      return userName.input.reportValidity() && startSetUp(this, task, '');
    });
    const forgot = form.button('forgot', 'link', () => {
      customer.readUserName(userName);
      showRecoveryStart(this);
    });
    form.onRefresh(() => (forgot.hidden = !controller.attribute('recovery-url')));

    // A remedy that is better than another try comes first, and takes the login button's colour.
    const arrangeButtons = (): void => {
      const main = { logIn, setUpAgain, forgot }[this.#mainButton];
      logIn.className = setUpAgain.className = 'arcotid-secondary';
      forgot.className = 'arcotid-link';
      main.className = 'arcotid-primary';
      logIn.after(setUpAgain, forgot);
      if (main !== logIn) userName.box.before(main);
      if (!this.#offersSetUp) setUpAgain.remove();
    };
    // If she starts typing while this button has the focus, we move the focus to the password field.
    // Otherwise a space in her password would press the button.
    setUpAgain.addEventListener('keydown', ({ key, ctrlKey, metaKey }) => {
      if (/^\S$/u.test(key) && !ctrlKey && !metaKey) password.input.focus();
    });
    // The device keeps its note of trouble by user name, so the warning and the buttons follow that.
    userName.input.addEventListener('input', () => {
      // A running task goes on with the name that it has read.
      if (controller.element.hasAttribute('data-busy')) return;
      customer.readUserName(userName);
      arrangeButtons();
      controller.view.showProblem(this.#offersSetUp ? controller.text(this.#warning) : '');
    });

    const leadsWithSetUp = this.#mainButton === 'setUpAgain';
    form.show('logInTitle', [userName, password, logIn], async (task) => {
      customer.readUserName(userName);
      // A new password may have replaced this ArcotID. Before she spends a try, we offer the set-up.
      if (customer.trouble === IN_DOUBT && this.#offersSetUp && !leadsWithSetUp) {
        this.showLogin().first.focus();
        controller.showProblem('recoverMayBeDone');
      } else await this.#logInFromForm(task, password);
    });
    arrangeButtons();
    return {
      userName,
      password,
      // The button gets the focus if the ArcotID may be stale, since more tries would lock the account.
      first: leadsWithSetUp ? setUpAgain : (controller.userName ? password : userName).input,
    };
  }

  async continueToLogin(task: Task, password: string): Promise<void> {
    if (!password) {
      this.showLogin().first.focus();
      this.controller.showStatus('deviceReady');
      return;
    }
    try {
      await this.#logIn(task, password);
    } catch (error) {
      // No second set-up is started from here, so a device that loses its ArcotID cannot loop.
      if (!isCancellation(error)) this.showLogin().first.focus();
      throw error;
    }
  }

  async #logInFromForm(task: Task, field: Field): Promise<void> {
    const { controller } = this;
    try {
      await signingWith(task, field, (password) => this.#logIn(task, password));
    } catch (error) {
      if (!isMissingArcotID(error) || !controller.attribute('roaming-url')) throw error;
      await startSetUp(this, task, field.input.value);
    }
  }

  /** Makes one attempt. A refusal is shown, and any other failure is thrown. */
  async #logIn(task: Task, password: string): Promise<void> {
    const { controller, customer } = this;
    controller.showProgress('loggingIn');
    let user: unknown;
    try {
      user = await login({
        ...controller.requestTo(task, controller.attribute('login-url') ?? '/login'),
        ...customer.owner,
        challengeUrl: controller.attribute('challenge-url'),
        password,
      });
    } catch (error) {
      if (!isRefusal(error)) throw error;
      customer.wasRefused();
      // The form is a new one, so that a refused password is never sent again.
      const { password: field, first } = this.showLogin();
      controller.showProblem(this.#refusalText, field);
      first.focus();
      return;
    }
    customer.trouble = customer.troubleBeforeSetUp = 0;
    customer.downloadedAt = 0;
    this.codes.markUsed();
    controller.showStatus('loggedIn');
    if (!controller.finish(user)) this.showLogin();
  }

  /** Not for a fresh ArcotID, which a set-up would only bring once more. */
  get #offersSetUp(): boolean {
    const { trouble, isFresh } = this.customer;
    return trouble !== 0 && !isFresh && Boolean(this.controller.attribute('roaming-url'));
  }

  /**
   * AuthMinder refuses a wrong password, an old ArcotID and a locked or expired one all alike. So we
   * go by this device's refusals, and take those causes in that order.
   */
  get #mainButton(): 'logIn' | 'setUpAgain' | 'forgot' {
    const { trouble } = this.customer;
    if (trouble >= LIKELY_LOCKED && this.controller.attribute('recovery-url')) return 'forgot';
    return this.#offersSetUp && trouble !== 1 ? 'setUpAgain' : 'logIn';
  }

  get #warning(): TextName {
    if (this.customer.trouble === IN_DOUBT) return 'recoverMayBeDone';
    return this.#mainButton === 'forgot' ? 'refusedBeforeRecover' : 'refusedBefore';
  }

  get #refusalText(): TextName {
    const { trouble, troubleBeforeSetUp } = this.customer;
    const canRecover = this.controller.attribute('recovery-url');
    if (trouble === 1 && troubleBeforeSetUp === IN_DOUBT) return 'refusedAfterChange';
    if (trouble === 1) return this.#offersSetUp ? 'loginRefused' : 'refusedFirst';
    if (!this.#offersSetUp) return canRecover ? 'refusedRecoverAgain' : 'refusedHelpAgain';
    if (trouble === IN_DOUBT) return 'recoverMayBeDone';
    return canRecover ? 'loginRefusedAgainRecover' : 'loginRefusedAgain';
  }
}
