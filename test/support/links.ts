import { posix } from 'node:path';

export const prose = (markdown) => markdown.replace(/```[^]*?```/g, '');

const anchorsOf = (markdown) =>
  [...prose(markdown).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w\- ]/g, '')
      .replaceAll(' ', '-'),
  );

/** The links and pictures of the Markdown pages among `names` that lead to no file of `names`, or to no heading. */
export function brokenLinks(names, read) {
  const broken = [];
  for (const page of names.filter((name) => name.endsWith('.md'))) {
    const links = prose(read(page)).matchAll(/(!?)\[[^\]]*\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g);
    for (const [link, isPicture, file, anchor] of links) {
      const target = file ? posix.join(posix.dirname(page), file) : page;
      // Outside a workspace, VS Code's preview loads pictures only from below the page's own folder.
      const isThere = names.includes(target) && !(isPicture && file.startsWith('..'));
      if (!isThere || (anchor && !anchorsOf(read(target)).includes(anchor))) broken.push(`${page}: ${link}`);
    }
  }
  return broken;
}
