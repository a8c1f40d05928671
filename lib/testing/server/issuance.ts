// Like the real service, this asks for no proof. Where the real behaviour is unknown, it does what
// is harder on an application: no reply holds an ArcotID, a reset or a reissue leaves a lock in
// place but revives a disabled credential, and only a reissue renews the validity.
import { randomInt } from 'node:crypto';
import type { Fields } from '../../authminder/messages/fields';
import type { ISSUANCE } from '../../authminder/messages/operations';
import type { Account } from './account';
import { type Credential, PROFILE_NAME } from './credential';
import type { Directory } from './directory';
import { type ReplyContent, element, type Handlers, isSet, textElements } from './messages';
import type { ServerSettings } from './options';
import { refusal } from './refusals';

const QUESTIONS = [
  'What was your first pet called?',
  'In which town were you born?',
  'What was your first school called?',
  'Who was your favourite teacher?',
  'What was the make of your first car?',
];
const [MIN_QUESTIONS, MAX_QUESTIONS] = [1, 5];

/** Each kind by the start of its elements' names, in wire order. */
const KINDS = { arcotID: 'arcotID', otp: 'otp', qna: 'questions' } as const;
type Named = keyof typeof KINDS;
const ALL_KINDS = Object.keys(KINDS) as Named[];

const HAS: Record<Named, (account: Account) => boolean> = {
  arcotID: (account) => account.arcotID !== undefined,
  otp: (account) => account.createdOtp !== undefined,
  qna: (account) => account.qna.length > 0,
};

interface Action {
  /** Whether it needs the kind to be missing, rather than there. */
  creates?: boolean;
  /** Whether it takes a new password, code or answers. */
  sets?: boolean;
  after?: (credential: Credential) => void;
}

/** What each operation of the issuance service does. */
export function issuanceHandlers(
  directory: Directory,
  { passwordPolicy }: ServerSettings,
): Handlers<typeof ISSUANCE> {
  /** Checks a kind's new secret, and gives the function that stores it. */
  async function prepare(kind: Named, account: Account, input: Fields): Promise<() => void> {
    if (kind === 'otp') {
      return () => (account.createdOtp = String(randomInt(100_000)).padStart(5, '0'));
    }
    if (kind === 'qna') {
      const qna = input
        .list('qna')
        .map((each) => ({ question: each.text('question'), answer: each.text('answer') }));
      if (qna.length < MIN_QUESTIONS || qna.length > MAX_QUESTIONS) throw refusal('badQuestions');
      return () => account.setQuestions(qna);
    }
    const password = input.optionalText('password') ?? '';
    const { minLength = 4, maxLength = 64, history = 0 } = passwordPolicy ?? {};
    const isOld = history > 0 && account.passwords.slice(-history).includes(password);
    if (password.length < minLength || password.length > maxLength || isOld) {
      throw refusal('weakPassword');
    }
    const keys = await directory.newKeys(account, password);
    return () => account.setArcotID(keys, password);
  }

  /** All or nothing: whatever waits or can be refused comes before the first change. */
  async function perform(
    request: Fields,
    { creates = false, sets, after }: Action,
  ): Promise<ReplyContent> {
    const account = directory.byName(request.text('userName'), request.optionalText('orgName'));
    const kinds = kindsNamedIn(request);
    const stores = sets
      ? await Promise.all(
          kinds.map((kind) => prepare(kind, account, request.child(`${kind}Input`))),
        )
      : [];
    for (const kind of kinds) {
      if (!creates && !HAS[kind](account)) {
        throw refusal('noCredential', `the user has no ${kind} credential yet`);
      }
      if (creates && kind !== 'otp' && HAS[kind](account)) throw refusal('credentialExists');
    }

    for (const store of stores) store();
    for (const kind of kinds) after?.(account.credential(KINDS[kind]));
    return { xml: kinds.map((kind) => output(kind, account, sets)).join('') };
  }

  return {
    CreateCredential: (request) =>
      perform(request, { creates: true, sets: true, after: (credential) => credential.enable() }),
    ResetCredential: (request) =>
      perform(request, { sets: true, after: (credential) => (credential.disabled = false) }),
    ReissueCredential: (request) =>
      perform(request, {
        sets: true,
        after(credential) {
          credential.disabled = false;
          credential.renew();
        },
      }),
    FetchCredential(request) {
      if (kindsNamedIn(request).length > 0) return perform(request, {});
      const account = directory.byName(request.text('userName'), request.optionalText('orgName'));
      const kinds = ALL_KINDS.filter((kind) => HAS[kind](account));
      return { xml: kinds.map((kind) => output(kind, account)).join('') };
    },
    EnableCredential: (request) => perform(request, { after: (credential) => credential.enable() }),
    DisableCredential: (request) =>
      perform(request, { after: (credential) => (credential.disabled = true) }),

    FetchQnAConfiguration(request) {
      const orgName = directory.organization(request.optionalText('orgName'));
      const wanted = isSet(request, 'fetchQuestions');
      const limits = { minQuestions: MIN_QUESTIONS, maxQuestions: MAX_QUESTIONS };
      const list = QUESTIONS.map((questions) => textElements('m', { questions })).join('');
      return {
        xml:
          textElements('m', { orgName, profileName: PROFILE_NAME, ...limits }) +
          (wanted ? list : ''),
      };
    },
  };
}

function kindsNamedIn(request: Fields): Named[] {
  return ALL_KINDS.filter((kind) => request.optionalChild(`${kind}Input`));
}

function output(kind: Named, account: Account, isNew = false): string {
  const { userName, orgName, qna, createdOtp } = account;
  const otp = kind === 'otp' && isNew ? createdOtp : undefined;
  return element(
    `m:${kind}Output`,
    textElements('a', { userName, orgName, ...account.credential(KINDS[kind]).details, otp }),
    ...(kind === 'qna'
      ? qna.map(({ question }) => textElements('a', { questions: question }))
      : []),
  );
}
