export { type ArcotClientLike, forget, hasArcotID, sign } from './device';
export {
  type Answer,
  download,
  type DownloadOptions,
  getQuestions,
  type Question,
} from './download';
export { ArcotIDError, type ArcotIDErrorCode } from './errors';
export { login, type LoginOptions } from './login';
