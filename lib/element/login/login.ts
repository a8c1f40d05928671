// <arcotid-login>. This file has the login's own step, which leads to set-up.ts and recovery.ts.
import { login } from '../../browser';
import type { Controller } from '../base/controller';
import { signingWith } from '../base/current-password';
import type { TagDefinition } from '../base/define';
import { focusIfInView } from '../base/dom';
import { isCancellation, isMissingArcotID, isRefusal } from '../base/errors';
import type { Field } from '../base/form';
import type { Task } from '../base/tasks';
import { IN_DOUBT, readTrouble, REFUSALS_BEFORE_SET_UP } from '../base/trouble';
import type { TextName } from '../texts';
import { Codes } from './codes';
import { Customer } from './customer';
import type { Journey, LoginForm } from './journey';
import { showRecoveryStart } from './recovery';
import { startSetUp } from './set-up';

export const LOGIN: TagDefinition = {
  tag: 'arcotid-login',
  attributes: ['login-url', 'roaming-url', 'recovery-url', 'recovery-proofs', 'code-inputmode'],
  flags: ['codes'],
  start: (controller) => focusIfInView(new LoginJourney(controller).showLogin().first),
};

/**
 * What may help after a refusal. AuthMinder refuses a wrong password, an old ArcotID and a locked or
 * expired one all alike, so we go by what has happened on this device.
 */
type Remedy = 'none' | 'offerSetUp' | 'setUp' | 'recover' | 'askForHelp';

class LoginJourney implements Journey {
  readonly customer: Customer;
  readonly codes: Codes;

  constructor(readonly controller: Controller) {
    this.customer = new Customer(controller);
    this.codes = new Codes(controller);
  }

  showLogin(): LoginForm {
    const { controller, customer } = this;
    const form = controller.newForm();
    const userName = customer.userNameField(form);
    const password = form.passwordField('password', 'current-password');
    const remedy = this.#remedy();

    const setUpAgain = form.button(
      'setUpAgain',
      remedy === 'setUp' ? 'primary' : 'secondary',
      (task) => {
        customer.readUserName(userName);
        return userName.input.reportValidity() && startSetUp(this, task, '');
      },
    );
    const forgot = form.button('forgot', remedy === 'recover' ? 'primary' : 'link', () => {
      customer.readUserName(userName);
      showRecoveryStart(this);
    });
    form.onRefresh(() => (forgot.hidden = !controller.attribute('recovery-url')));

    // A remedy that is better than another try comes first, and takes the login button's colour.
    const leading = remedy === 'setUp' ? setUpAgain : remedy === 'recover' ? forgot : undefined;
    // If she starts typing while this button has the focus, we move the focus to the password field.
    // Otherwise a space in her password would press the button.
    setUpAgain.addEventListener('keydown', ({ key, ctrlKey, metaKey }) => {
      if (/^\S$/u.test(key) && !ctrlKey && !metaKey) password.input.focus();
    });
    // The device keeps its note of trouble by user name, so we can warn her only once she has typed that.
    userName.input.addEventListener('input', () => {
      if (remedy !== 'none' || !controller.attribute('roaming-url')) return;
      const trouble = readTrouble(userName.input.value);
      controller.view.showProblem('');
      if (!trouble) return;
      controller.showProblem(trouble === IN_DOUBT ? 'recoverMayBeDone' : 'refusedBefore');
      controller.view.offerRemedy(setUpAgain);
    });
    const parts = [
      leading,
      userName,
      password,
      form.button('logIn', leading ? 'secondary' : 'primary'),
      remedy === 'offerSetUp' && setUpAgain,
      leading !== forgot && forgot,
    ];
    form.show('logInTitle', parts, async (task) => {
      customer.readUserName(userName);
      // A new password may have replaced this ArcotID. Before she spends a try, we offer the set-up.
      if (customer.trouble === IN_DOUBT && remedy !== this.#remedy()) {
        this.showLogin().first.focus();
        controller.showProblem('recoverMayBeDone');
      } else await this.#logInFromForm(task, password);
    });
    return {
      userName,
      password,
      // The button gets the focus if the ArcotID may be stale, since more tries would lock the account.
      first: remedy === 'setUp' ? setUpAgain : (controller.userName ? password : userName).input,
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
      controller.showProblem(this.#refusalText(), field);
      first.focus();
      return;
    }
    customer.trouble = 0;
    customer.downloadedAt = 0;
    this.codes.markUsed();
    controller.showStatus('loggedIn');
    if (!controller.finish(user)) this.showLogin();
  }

  #remedy(): Remedy {
    const { controller } = this;
    const { trouble, isFresh, hasTriedRecovery } = this.customer;
    if (trouble === 0 && (isFresh || !hasTriedRecovery)) return 'none';
    // Setting the device up again would only bring the same ArcotID once more.
    if (isFresh) return controller.attribute('recovery-url') ? 'recover' : 'askForHelp';
    if (!controller.attribute('roaming-url')) return 'none';
    return trouble === IN_DOUBT || trouble >= REFUSALS_BEFORE_SET_UP ? 'setUp' : 'offerSetUp';
  }

  #refusalText(): TextName {
    const remedy = this.#remedy();
    const canRecover = this.controller.attribute('recovery-url');
    if (remedy === 'offerSetUp') return 'loginRefused';
    if (remedy === 'setUp') return canRecover ? 'loginRefusedAgainRecover' : 'loginRefusedAgain';
    const isFirst = this.customer.trouble === 1;
    if (canRecover) return isFirst ? 'refusedRecover' : 'refusedRecoverAgain';
    return isFirst ? 'refusedHelp' : 'refusedHelpAgain';
  }
}
