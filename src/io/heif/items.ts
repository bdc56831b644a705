// A HEIF file is a set of items, with properties and references to each other (ISO/IEC 23008-12).
import { type Budget, ITEM_BYTES } from "../budget.js";
import { type Box, bodyOf, encodeBox, Fields, listBoxes } from "./boxes.js";

export interface Item {
  id: number;
  type: string;
  isHidden: boolean;
  /** Its name, and for the type "mime" its content's type and encoding. */
  labels: string[];
  properties: Box[];
  /** The items that it refers to, by the kind of reference. */
  references: Map<string, number[]>;
  extents: Buffer[];
}

export interface Container {
  items: Map<number, Item>;
  primary: Item;
  /** The types of the outermost boxes. */
  types: string[];
}

/** Where an item's offsets count from. */
const FROM = { file: 0, ownBox: 1 };
const WHAT = "list of items";

const metaBoxes = (boxes: Box[]) => listBoxes(new Fields(bodyOf(boxes, "meta")).rest());
const childrenOf = (boxes: Box[], type: string) => listBoxes(bodyOf(boxes, type) ?? Buffer.alloc(0));

/** Throws RangeError if it is cut off. */
export function readContainer(file: Buffer, budget: Budget): Container {
  const outermost = listBoxes(file);
  const meta = metaBoxes(outermost);
  const listing = new Fields(bodyOf(meta, "iinf"));
  listing.item(1);
  const items = new Map(
    listBoxes(listing.rest())
      .map(({ body }) => itemOf(body))
      .map((item) => [item.id, item]),
  );

  const groups = childrenOf(meta, "iprp");
  const properties = childrenOf(groups, "ipco");
  for (const { body } of groups.filter(({ type }) => type === "ipma"))
    for (const { id, indices } of associationsIn(body))
      items.get(id)?.properties.push(...indices.flatMap((index) => properties[index - 1] ?? []));

  const references = bodyOf(meta, "iref");
  for (const { type, body } of references ? listBoxes(new Fields(references).rest()) : []) {
    const fields = new Fields(Buffer.concat([Buffer.of(references?.[0] ?? 0, 0, 0, 0), body]));
    const from = items.get(fields.item(1));
    from?.references.set(
      type,
      Array.from({ length: fields.number(2) }, () => fields.item(1)),
    );
  }

  for (const { id, from, start, length } of extentsIn(bodyOf(meta, "iloc"))) {
    budget.spend(ITEM_BYTES, WHAT);
    const data = from === FROM.ownBox ? bodyOf(meta, "idat") : file;
    if (data) items.get(id)?.extents.push(data.subarray(start, length ? start + length : undefined));
  }
  const primary = items.get(new Fields(bodyOf(meta, "pitm")).item(1));
  if (!primary) throw new RangeError("no primary item");
  return { items, primary, types: outermost.map(({ type }) => type) };
}

export function contentOf({ extents }: Item, budget: Budget): Buffer {
  budget.spend(
    extents.reduce((sum, { length }) => sum + length, 0),
    "metadata",
  );
  return Buffer.concat(extents);
}

function itemOf(entry: Buffer): Item {
  const fields = new Fields(entry);
  const id = fields.item(3);
  fields.number(2);
  const rest = fields.rest().toString("latin1");
  const [type, labels, isHidden] = [rest.slice(0, 4), rest.slice(4).split("\0", 3), (fields.flags & 1) === 1];
  return { id, type, isHidden, labels, properties: [], references: new Map(), extents: [] };
}

/** `countAt` is where the box counts the item's properties. */
function* associationsIn(body: Buffer): Generator<{ id: number; indices: number[]; countAt: number }> {
  const fields = new Fields(body);
  const bytes = fields.flags & 1 ? 2 : 1;
  for (let left = fields.number(4); left > 0; left--) {
    const [id, countAt] = [fields.item(1), fields.at];
    // The highest bit says whether the property is essential.
    const indices = Array.from(
      { length: fields.number(1) },
      () => fields.number(bytes) % 2 ** (8 * bytes - 1),
    );
    yield { id, indices, countAt };
  }
}

/** `field` is the number in the box that moves the extent. */
function* extentsIn(body: Buffer | undefined): Generator<{
  id: number;
  from: number;
  start: number;
  length: number;
  field: { at: number; bytes: number };
}> {
  const fields = new Fields(body);
  const sizes = fields.number(2);
  const [offsetBytes, lengthBytes, baseBytes, indexBytes] = [12, 8, 4, 0].map(
    (shift) => (sizes >> shift) & 15,
  );
  for (let left = fields.item(2); left > 0; left--) {
    const id = fields.item(2);
    const from = fields.version > 0 ? fields.number(2) & 15 : FROM.file;
    fields.number(2);
    const base = fields.number(baseBytes);
    for (let extents = fields.number(2); extents > 0; extents--) {
      if (fields.version > 0) fields.number(indexBytes);
      const field = { at: fields.at, bytes: offsetBytes };
      yield { id, from, field, start: base + fields.number(offsetBytes), length: fields.number(lengthBytes) };
    }
  }
}

/** An encoder's file with one more property of its main picture. Its data must follow its list of items. */
export function withProperty(encoded: Uint8Array, property: Box): Buffer {
  const outermost = listBoxes(Buffer.from(encoded));
  const meta = metaBoxes(outermost);
  const groups = childrenOf(meta, "iprp");
  const replace = (boxes: Box[], type: string, ...parts: Buffer[]) =>
    boxes.map((box) => encodeBox(box.type === type ? { type, body: Buffer.concat(parts) } : box));

  const primary = new Fields(bodyOf(meta, "pitm")).item(1);
  const uses = groups.find(({ type }) => type === "ipma");
  const own = uses && [...associationsIn(uses.body)].find(({ id }) => id === primary);
  const locations = bodyOf(meta, "iloc");
  if (!own || !locations) throw new Error("the encoder wrote no main picture");
  const properties = [...childrenOf(groups, "ipco"), property].map(encodeBox);
  const index = Buffer.from(new Fields(uses.body).flags & 1 ? [0, properties.length] : [properties.length]);
  uses.body[own.countAt]++;
  // It goes first, since those that cut or turn the picture must come last.
  uses.body = Buffer.concat([
    uses.body.subarray(0, own.countAt + 1),
    index,
    uses.body.subarray(own.countAt + 1),
  ]);

  const growth = encodeBox(property).length + index.length;
  for (const { from, field } of [...extentsIn(locations)])
    if (from === FROM.file)
      locations.writeUIntBE(locations.readUIntBE(field.at, field.bytes) + growth, field.at, field.bytes);
  const grown = replace(meta, "iprp", ...replace(groups, "ipco", ...properties));
  return Buffer.concat(replace(outermost, "meta", Buffer.alloc(4), ...grown));
}
