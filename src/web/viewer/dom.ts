export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** Makes an element. Strings among the children become text nodes, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Text that has not changed is left alone, or a screen reader would read it out again. */
export function setText(target: HTMLElement, text: string): void {
  if (target.textContent !== text) target.textContent = text;
}

export function setTexts(textsById: Record<string, string>): void {
  for (const [id, text] of Object.entries(textsById)) setText(byId(id), text);
}

/** Fills `group` with radio buttons that look like one control, and returns them. */
export function addSegments(
  group: HTMLElement,
  name: string,
  choices: (readonly [value: string, label: string])[],
  onChoose: (value: string) => void,
): HTMLInputElement[] {
  group.classList.add("segments");
  group.role = "radiogroup";
  return choices.map(([value, label]) => {
    const radio = element("input", { type: "radio", name, value, onchange: () => onChoose(value) });
    group.append(element("label", {}, radio, element("span", {}, label)));
    return radio;
  });
}

export function checkSegment(radios: HTMLInputElement[], value: string): void {
  for (const radio of radios) radio.checked = radio.value === value;
}
