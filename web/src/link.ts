// The page's state as the end of its address, such as #explore?system=caches&caches=2. Teachers
// keep these links, so every later release must open them: docs/page.md gives the format.

export type Fields = Readonly<Record<string, string>>;

export interface Link {
  view: string;
  fields: Fields;
}

/** The fields of a view, and the way to replace them. */
export interface ViewProps {
  fields: Fields;
  /** With "new entry", the fields before stay in the browser's history. */
  setFields(fields: Fields, entry?: "new entry"): void;
}

export function linkIn(hash: string): Link {
  const [view = "", ...query] = hash.replace(/^#/, "").split("?");
  return { view, fields: changed({}, Object.fromEntries(new URLSearchParams(query.join("?")))) };
}

export function hashOf({ view, fields }: Link): string {
  // Commas, colons and slashes may stand in an address, and a value such as zipf:0.8 reads better so.
  const query = new URLSearchParams(fields)
    .toString()
    .replaceAll(/%(2C|3A|2F)/g, (sign) => decodeURIComponent(sign));
  return query === "" ? `#${view}` : `#${view}?${query}`;
}

/** An empty value takes its field away. */
export function changed(fields: Fields, changes: Fields): Fields {
  const entries = Object.entries({ ...fields, ...changes });
  return Object.fromEntries(entries.filter(([, value]) => value !== ""));
}
