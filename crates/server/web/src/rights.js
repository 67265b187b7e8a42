// The usual names of licences and of standard statements of rights.

/** The statements of rightsstatements.org, by the ids in their URLs. */
const STATEMENTS = new Map([
  ["InC", "In Copyright"],
  ["InC-OW-EU", "In Copyright – EU Orphan Work"],
  ["InC-EDU", "In Copyright – Educational Use Permitted"],
  ["InC-NC", "In Copyright – Non-Commercial Use Permitted"],
  ["InC-RUU", "In Copyright – Rights-holder(s) Unlocatable or Unidentifiable"],
  ["NoC-CR", "No Copyright – Contractual Restrictions"],
  ["NoC-NC", "No Copyright – Non-Commercial Use Only"],
  ["NoC-OKLR", "No Copyright – Other Known Legal Restrictions"],
  ["NoC-US", "No Copyright – United States"],
  ["CNE", "Copyright Not Evaluated"],
  ["UND", "Copyright Undetermined"],
  ["NKC", "No Known Copyright"],
]);

/** The name, or else the text itself. @param {string} rights */
export function rightsInWords(rights) {
  const [, statement] = /^https?:\/\/(?:www\.)?rightsstatements\.org\/(?:vocab|page)\/([\w-]+)/.exec(rights) ?? [];
  if (statement) return STATEMENTS.get(statement) ?? rights;
  const [, kind, name, version] = /^https?:\/\/creativecommons\.org\/(licenses|publicdomain)\/([a-z-]+)\/([\d.]+)/.exec(rights) ?? [];
  if (kind === "licenses") return `CC ${name.toUpperCase()} ${version}`;
  if (name === "zero") return `CC0 ${version}`;
  return name === "mark" ? `Public Domain Mark ${version}` : rights;
}
