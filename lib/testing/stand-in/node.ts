import { sha1 } from '../formats/node-sha1';
import { StandIn, type Storage } from './stand-in';

/** FOR DEVELOPMENT ONLY. A stand-in for the vendor's browser client. Each instance is one device. */
export class ArcotClient extends StandIn {
  constructor() {
    const wallets = new Map<Storage, string[]>();
    super({
      sha1,
      hasElement: () => true,
      load: (storage) => wallets.get(storage) ?? [],
      save: (storage, wallet) => wallets.set(storage, wallet),
    });
  }
}
