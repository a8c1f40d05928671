import type { KeyObject } from 'node:crypto';
import { DEFAULT_ORG } from '../../authminder/messages/values';
import { toBase64 } from '../formats/bytes';
import { Account } from './account';
import { generateKeys, issueKeys, type Keys } from './keys';
import type { DevelopmentUser, ServerSettings } from './options';
import { refusal } from './refusals';

/** The users, by organization. Names are matched whatever their case. */
export class Directory {
  readonly #organizations = new Map([[DEFAULT_ORG, new Map<string, Account>()]]);
  /** Replaced certificates stay, so that a stale ArcotID counts as its user's failure. */
  readonly #byCertificate = new Map<string, Account>();

  private constructor(
    private readonly settings: ServerSettings,
    private readonly issuerKey: KeyObject,
  ) {}

  static async create(settings: ServerSettings): Promise<Directory> {
    const directory = new Directory(settings, (await generateKeys(1024)).privateKey);
    for (const user of settings.users) await directory.#add(user);
    return directory;
  }

  byName(userName: string, orgName: string | undefined): Account {
    const account = this.#members(orgName).get(userName.toUpperCase());
    if (!account) throw refusal('unknownUser');
    return account;
  }

  /** For a test's own use, where a missing `orgName` means "wherever that user is". */
  lookUp({ userName, orgName }: { userName: string; orgName?: string }): Account {
    const organizations = orgName ? [orgName.toUpperCase()] : [...this.#organizations.keys()];
    const [account, namesake] = organizations.flatMap(
      (name) => this.#organizations.get(name)?.get(userName.toUpperCase()) ?? [],
    );
    if (!account) throw new TypeError(`The development server has no user ${userName}.`);
    if (namesake && account.orgName.toUpperCase() !== DEFAULT_ORG) {
      throw new TypeError(`Several organizations have a user ${userName}: give "orgName".`);
    }
    return account;
  }

  /** The member of that organization for whom the test holds. */
  find(orgName: string | undefined, test: (account: Account) => boolean): Account {
    const account = [...this.#members(orgName).values()].find(test);
    if (!account) throw refusal('unknownUser', 'the questions are of no user in that organization');
    return account;
  }

  byCertificate(certificate: Uint8Array, orgName: string | undefined): Account {
    const members = this.#members(orgName);
    const holder = this.#byCertificate.get(toBase64(certificate));
    if (!holder) throw refusal('unknownUser', 'this ArcotID is from before the restart');
    if (members.get(holder.userName.toUpperCase()) !== holder) {
      throw refusal(
        'unknownUser',
        `this ArcotID is of ${holder.orgName}, which "orgName" must name`,
      );
    }
    return holder;
  }

  /** For `Account.setArcotID`. */
  async newKeys(account: Account, password: string): Promise<Keys> {
    const { userName, orgName } = account;
    const keys = await issueKeys(
      { userName, orgName, password },
      this.settings.keyBits,
      this.issuerKey,
    );
    this.#byCertificate.set(toBase64(keys.arcotID.certificate), account);
    return keys;
  }

  async #add(user: DevelopmentUser): Promise<void> {
    const account = new Account(user, this.settings.maxFailures);
    const { userName, orgName } = account;
    const members = this.#organizations.get(orgName.toUpperCase()) ?? new Map<string, Account>();
    if (members.has(userName.toUpperCase())) {
      throw new TypeError(`"users" has ${userName} of ${orgName} twice.`);
    }
    this.#organizations.set(orgName.toUpperCase(), members.set(userName.toUpperCase(), account));
    if (user.password) {
      account.setArcotID(await this.newKeys(account, user.password), user.password);
    }
  }

  /** The organization's name as its users spell it. */
  organization(orgName: string | undefined): string {
    const [first] = this.#members(orgName).values();
    return first?.orgName ?? DEFAULT_ORG;
  }

  #members(orgName: string | undefined): Map<string, Account> {
    const members = this.#organizations.get(orgName ? orgName.toUpperCase() : DEFAULT_ORG);
    if (!members) throw refusal('unknownOrganization');
    return members;
  }
}
