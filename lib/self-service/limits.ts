// What a request's body may hold. The 400 quotes these.
export const MAX_ANSWERS = 10;
export const MAX_LENGTH = 256;
