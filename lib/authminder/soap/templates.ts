// Messages of one shape differ only in their texts. So `soap` writes or reads each shape once, with
// numbered slots for the texts, and each message then fills in a fresh copy. No text is ever kept.

/** Around a slot's number. XML cannot hold this character, so no message can forge a slot. */
const MARK = '\0';
const MAX_SHAPES = 100;

export function slot(number: number): string {
  return `${MARK}${number}${MARK}`;
}

export function fill(template: string, texts: readonly string[]): string {
  if (template === '') return template;
  // Every second piece is a slot's number.
  return template
    .split(MARK)
    .reduce((text, piece, index) => text + (index % 2 ? (texts[Number(piece)] as string) : piece));
}

/** A bounded memory of templates, by shape. */
export class Templates<Template> {
  readonly #byShape = new Map<string, Template>();

  get(shape: string, make: () => Template): Template {
    let template = this.#byShape.get(shape);
    if (template === undefined) {
      if (this.#byShape.size === MAX_SHAPES) this.#byShape.clear();
      this.#byShape.set(shape, (template = make()));
    }
    return template;
  }
}
