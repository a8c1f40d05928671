import { type KeyObject, randomUUID } from 'node:crypto';
import { writeArcotID } from '../formats/arcotid';
import { toBase64 } from '../formats/bytes';
import { Credential, type CredentialReport } from './credential';
import { generateKeys, issueKeys, type Keys } from './keys';
import type { DevelopmentUser, ServerSettings } from './options';
import { refusal } from './refusals';

const DEFAULT_ORG = 'DEFAULTORG';

export interface Account extends Omit<DevelopmentUser, 'password' | 'questions' | 'otps'> {
  orgName: string;
  qna: { questionID: string; question: string; answer: string }[];
  /** As `kind:otp`. */
  unusedOtps: Set<string>;
  keys: Keys;
  /** Base64, as `GetArcotID` gives it. */
  arcotID: string;
  /** By kind. Each locks by itself. */
  credentials: Map<string, Credential>;
}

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
    if (!account) throw refusal('unknownUser');
    return account;
  }

  byCertificate(certificate: Uint8Array, orgName: string | undefined): Account {
    const holder = this.#byCertificate.get(toBase64(certificate));
    if (this.byName(holder?.userName ?? '', orgName) !== holder) throw refusal('unknownUser');
    return holder;
  }

  attempt(account: Account, kind: string, correct: boolean): CredentialReport {
    const credential =
      account.credentials.get(kind) ??
      new Credential(account.daysLeftToExpire ?? 365, this.settings.maxFailures);
    account.credentials.set(kind, credential);
    return credential.attempt(correct);
  }

  async resetPassword(account: Account, password: string): Promise<void> {
    Object.assign(account, await this.#issue({ ...account, password }));
    this.#byCertificate.set(toBase64(account.keys.arcotID.certificate), account);
  }

  async #add({
    password,
    orgName = DEFAULT_ORG,
    questions = {},
    otps = {},
    ...user
  }: DevelopmentUser): Promise<void> {
    const members = this.#organizations.get(orgName.toUpperCase()) ?? new Map<string, Account>();
    if (members.has(user.userName.toUpperCase())) {
      throw new TypeError(`"users" has ${user.userName} of ${orgName} twice.`);
    }
    const account: Account = {
      ...user,
      orgName,
      qna: Object.entries(questions).map(([question, answer]) => ({
        questionID: randomUUID(),
        question,
        answer,
      })),
      unusedOtps: new Set(
        Object.entries(otps).flatMap(([kind, list]) => list.map((otp) => `${kind}:${otp}`)),
      ),
      ...(await this.#issue({ ...user, orgName, password })),
    };
    members.set(user.userName.toUpperCase(), account);
    this.#organizations.set(orgName.toUpperCase(), members);
    this.#byCertificate.set(toBase64(account.keys.arcotID.certificate), account);
  }

  async #issue(
    user: DevelopmentUser & { orgName: string },
  ): Promise<Pick<Account, 'keys' | 'arcotID' | 'credentials'>> {
    const keys = await issueKeys(user, this.settings.keyBits, this.issuerKey);
    return { keys, arcotID: toBase64(writeArcotID(keys.arcotID)), credentials: new Map() };
  }

  #members(orgName: string | undefined): Map<string, Account> {
    const members = this.#organizations.get(orgName ? orgName.toUpperCase() : DEFAULT_ORG);
    if (!members) throw refusal('unknownOrganization');
    return members;
  }
}
