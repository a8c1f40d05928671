/** A row of your own users table. */
export interface Customer {
  id: number;
  /** Her user name in your table, and in AuthMinder. */
  login: string;
  isFrozen: boolean;
  /** The one new column. It is set at her first ArcotID login, in AuthMinder's spelling. */
  arcotIDName: string | null;
}

export interface Users {
  byId(id: number): Promise<Customer | undefined>;
  /** Ignores case, so that `anne` and `Anne` are one customer. */
  byLogin(login: string): Promise<Customer | undefined>;
  hasPassword(customer: Customer, password: string): Promise<boolean>;
  /** In one step, sets `arcotIDName` and deletes the hash of the old password. */
  retirePassword(id: number, arcotIDName: string): Promise<void>;
}

/* eslint-disable @typescript-eslint/no-namespace -- Passport's types are extended in this way */
declare global {
  namespace Express {
    interface User extends Customer {
      loginStamp?: string;
      /** Set when she has given her old password again, in order to enrol. */
      mayEnrolUntil?: number;
    }
  }
}
