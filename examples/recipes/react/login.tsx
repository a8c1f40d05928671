/* eslint-disable @typescript-eslint/no-namespace -- React's types are extended in this way */
import 'passport-arcotid/element';
import type { ArcotIDLoginProperties } from 'passport-arcotid/element';
import { type ReactNode, useEffect, useState } from 'react';

declare module 'react' {
  namespace JSX {
    interface IntrinsicElements {
      'arcotid-login': ArcotIDLoginProperties;
    }
  }
}

export function Login({ csrfToken }: { csrfToken: string }): ReactNode {
  // The element adds children of its own, so it must stay out of the HTML that React hydrates.
  const [isHydrated, setHydrated] = useState(false);
  useEffect(() => setHydrated(true), []);
  return isHydrated && <arcotid-login roamingUrl="/device" csrfToken={csrfToken} next="/account" />;
}
