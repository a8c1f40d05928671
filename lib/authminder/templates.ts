import type { SoapArguments } from './requests';

export interface SoapMessage {
  headers: Record<string, string>;
  xml: string;
}

export type Write = (operation: string, values: SoapArguments, headerXml?: string) => SoapMessage;

/** Around a slot's number. No XML may hold this character, so no WSDL can forge a slot. */
const SLOT = '\0';
/** Shapes differ only in which fields, and how many pairs or answers, they have. */
const MAX_SHAPES = 100;

/**
 * Calls `write` once for each shape of request, with numbered slots for values, and from then on
 * only fills those in. That is faster, and no secret ever reaches `soap`, which would keep it.
 */
export function throughTemplates(write: Write): Write {
  const templates = new Map<string, { headers: SoapMessage['headers']; pieces: string[] }>();

  return (operation, values, headerXml) => {
    const texts: unknown[] = headerXml ? [headerXml] : [];
    const key = `${operation} ${texts.length} ${shapeOf(values, texts)}`;

    let template = templates.get(key);
    if (!template) {
      let count = 0;
      const nextSlot = (): string => `${SLOT}${count++}${SLOT}`;
      const header = headerXml && nextSlot();
      const { headers, xml } = write(operation, withSlots(values, nextSlot), header);
      template = { headers, pieces: xml.split(SLOT) };
      if (templates.size === MAX_SHAPES) templates.clear();
      templates.set(key, template);
    }
    // Every second piece is a slot's number.
    const filled = template.pieces.map((piece, index) =>
      index % 2 ? texts[Number(piece)] : piece,
    );
    return { headers: template.headers, xml: filled.join('') };
  };
}

/** Spells out the names in a request, and adds its values to `texts`, depth first. */
function shapeOf(value: unknown, texts: unknown[]): string {
  if (typeof value !== 'object' || value === null) return `${texts.push(value)}`;
  let shape = '';
  for (const name of Object.keys(value))
    shape += `${name}(${shapeOf((value as SoapArguments)[name], texts)})`;
  return shape;
}

/** A copy with a slot for each value, in the same order. */
function withSlots(values: SoapArguments, nextSlot: () => string): SoapArguments {
  const replace = (_name: string, value: unknown): unknown =>
    typeof value === 'object' ? value : nextSlot();
  return JSON.parse(JSON.stringify(values, replace)) as SoapArguments;
}
