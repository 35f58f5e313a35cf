// Ties the elements of a page to cells. Text goes in as text, never as markup.
import { type Cell, watch } from '../state/cell.js';

export function element<Type extends HTMLElement = HTMLElement>(id: string): Type {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no element with the id "${id}".`);
  return found as Type;
}

export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
): HTMLElementTagNameMap[Tag] {
  return Object.assign(document.createElement(tag), properties);
}

export function setText(id: string, text: string): void {
  // Writing the same text again would make a screen reader repeat it.
  if (element(id).textContent !== text) element(id).textContent = text;
}

export function setShown(id: string, isShown: boolean): void {
  element(id).hidden = !isShown;
}

/** As `setShown`, and its button takes the focus as it appears. A visitor who is typing would press that by mistake. */
export function showQuestion(id: string, isShown: boolean): void {
  const appears = isShown && element(id).hidden;
  setShown(id, isShown);
  if (appears && !isTyping({ target: document.activeElement })) element(id).querySelector('button')?.focus();
}

export function onClick(id: string, action: (event: MouseEvent) => unknown): void {
  element(id).addEventListener('click', action);
}

/** Whether an event is meant for a field of text. */
export function isTyping({ target }: Pick<Event, 'target'>): boolean {
  return target instanceof Element && target.matches('textarea, input:is([type=search], [type=text], [type=number])');
}

/** Opens a dialog, and resolves to the value of the button that closed it. */
export function answerOf(id: string): Promise<string> {
  const dialog = element<HTMLDialogElement>(id);
  dialog.returnValue = '';
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener('close', () => resolve(dialog.returnValue), { once: true }));
}

export function setOptions(id: string, options: [value: string, label: string][], chosen: string): void {
  element(id).replaceChildren(...options.map(([value, label]) => new Option(label, value, false, value === chosen)));
}

/** Lets a button open a hidden file input. */
export function onFilesPicked(buttonId: string, inputId: string, take: (files: File[]) => void): void {
  const input = element<HTMLInputElement>(inputId);
  onClick(buttonId, () => input.click());
  input.addEventListener('change', () => {
    const files = [...(input.files ?? [])];
    // Or picking the same file again would be no change.
    input.value = '';
    if (files.length > 0) take(files);
  });
}

export function bindCheckbox(id: string, cell: Cell<boolean>): void {
  const input = element<HTMLInputElement>(id);
  input.addEventListener('change', () => {
    cell.value = input.checked;
  });
  watch([cell], () => {
    input.checked = cell.value;
  });
}

/** The element after the slider shows its value. */
export function bindSlider(id: string, cell: Cell<number>, unit: string): void {
  const input = element<HTMLInputElement>(id);
  input.addEventListener('input', () => {
    cell.value = input.valueAsNumber;
  });
  watch([cell], () => {
    input.valueAsNumber = cell.value;
    input.ariaValueText = `${cell.value} ${unit}`;
    input.nextElementSibling?.replaceChildren(input.ariaValueText);
  });
}

/** For a select, or an element that holds radio buttons. */
export function bindChoice<Value extends string>(id: string, cell: Cell<Value>): void {
  const holder = element(id);
  holder.addEventListener('change', ({ target }) => {
    cell.value = (target as HTMLInputElement).value as Value;
  });
  watch([cell], () => {
    if (holder instanceof HTMLSelectElement) holder.value = cell.value;
    for (const radio of holder.querySelectorAll('input')) radio.checked = radio.value === cell.value;
  });
}
