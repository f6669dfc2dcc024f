// Names and messages hold text from the user's file. Each part of the workbench has its own markup to keep it out of.

const oneLine = (text: string): string => text.replace(/\s+/g, ' ');

/** Markdown lets any punctuation be escaped, and escaping all of it also keeps addresses from becoming links. */
export const inMarkdown = (text: string): string => oneLine(text).replace(/[!-/:-@[-`{-~]/g, '\\$&');

/** A notification turns `[label](command:…)` into a link that runs the command. */
export const inNotification = (text: string): string => text.replaceAll('](', '] (');

/** A picker turns `$(name)` into an icon. */
export const inPicker = (text: string): string => oneLine(text).replaceAll('$(', '\\$(');
