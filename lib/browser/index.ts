export type { ArcotClientLike } from './client';
export {
  type DeviceOptions,
  forget,
  hasArcotID,
  isRemembered,
  sign,
  type SignOptions,
} from './device';
export {
  type Answer,
  download,
  type DownloadOptions,
  getQuestions,
  type Owner,
  type Question,
} from './download';
export { ArcotIDError, type ArcotIDErrorCode, type ErrorBody } from './errors';
export { login, type LoginOptions } from './login';
export {
  changePassword,
  type ChangePasswordOptions,
  type ChosenAnswer,
  enrol,
  type EnrolOptions,
  getQuestionChoice,
  type QuestionChoice,
  recover,
  type RecoverOptions,
  requestOtp,
  type RequestOtpOptions,
} from './self-service';
