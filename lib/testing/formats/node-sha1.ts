import { createHash } from 'node:crypto';
import type { Sha1 } from './bytes';

export const sha1: Sha1 = (data) => createHash('sha1').update(data).digest();
