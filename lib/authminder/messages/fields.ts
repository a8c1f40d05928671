import { badResponse } from '../errors';
import type { XmlElement } from '../soap/types';
import type { Pairs } from '../types';

const INTEGER = /^[+-]?\d{1,10}$/;
const DATE_TIME = /^\d{4}-\d\d-(\d\d)T\d\d:\d\d:\d\d(?:\.\d+)?(Z|[+-]\d\d:\d\d)?$/;

/**
 * Typed access to an element's children. Unknown children are passed over, a nil one counts as
 * absent, and two where the schema allows one is a `bad_response`.
 */
export class Fields {
  constructor(
    private readonly element: XmlElement,
    private readonly namespaces: ReadonlySet<string>,
  ) {}

  text(name: string): string {
    return this.optionalText(name) ?? this.missing(name);
  }

  /** Text that must not be blank. It is not trimmed, because " alice" is not "alice". */
  filledText(name: string): string {
    const text = this.text(name);
    return text.trim() === '' ? this.missing(name) : text;
  }

  optionalText(name: string): string | undefined {
    const child = this.only(name);
    if (child?.children.length) throw badResponse(`has elements inside <${name}>`);
    return child?.text;
  }

  int(name: string): number {
    return this.optionalInt(name) ?? this.missing(name);
  }

  optionalInt(name: string): number | undefined {
    const text = this.optionalText(name)?.trim() ?? '';
    return INTEGER.test(text) ? Number(text) : undefined;
  }

  /** A time without a zone is read as UTC, so that the result does not depend on the host. */
  optionalDate(name: string): Date | undefined {
    const match = DATE_TIME.exec(this.optionalText(name)?.trim() ?? '');
    if (!match) return undefined;
    const [text, day, zone] = match;
    const date = new Date(zone ? text : `${text}Z`);
    // Date would roll 30 February over into March.
    const dayExists = Number(day) <= 28 || new Date(text.slice(0, 10)).getUTCDate() === Number(day);
    return dayExists && !Number.isNaN(date.getTime()) ? date : undefined;
  }

  child(name: string): Fields {
    return this.optionalChild(name) ?? this.missing(name);
  }

  optionalChild(name: string): Fields | undefined {
    const child = this.only(name);
    return child && new Fields(child, this.namespaces);
  }

  list(name: string): Fields[] {
    return this.element.children
      .filter((child) => this.is(child, name) && !child.nil)
      .map((child) => new Fields(child, this.namespaces));
  }

  texts(name: string): string[] {
    return this.list(name).map(({ element }) => element.text);
  }

  /** `fromEntries` defines its keys, so a pair named `__proto__` stays plain data. */
  pairs(name: string): Pairs {
    return Object.fromEntries(
      this.list(name).map((pair) => [pair.text('name'), pair.optionalText('value') ?? '']),
    );
  }

  private is(child: XmlElement, name: string): boolean {
    return child.name === name && this.namespaces.has(child.namespace);
  }

  private only(name: string): XmlElement | undefined {
    let found: XmlElement | undefined;
    for (const child of this.element.children) {
      if (!this.is(child, name)) continue;
      if (found) throw badResponse(`has more than one <${name}>`);
      found = child;
    }
    return found?.nil ? undefined : found;
  }

  private missing(name: string): never {
    throw badResponse(`has no readable <${name}> in <${this.element.name}>`);
  }
}
