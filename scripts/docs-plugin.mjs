// Puts the README and docs/ in the site as pages, under docs/.
import { readdirSync, readFileSync } from 'node:fs';
import { extname, posix } from 'node:path';
import { Lexer, Parser, Renderer } from 'marked';

const read = (path) => readFileSync(new URL(`../${path}`, import.meta.url));

const STYLE = `:root { color-scheme: light dark; font: 16px/1.55 system-ui, sans-serif; }
body { max-width: 52rem; margin: 1rem auto 4rem; padding: 0 1rem; overflow-wrap: break-word; }
pre, code { font-size: 0.92em; } pre { padding: 0.8rem; border-radius: 8px; background: #8882; }
pre, table { display: block; overflow-x: auto; } table { border-collapse: collapse; } img { max-width: 100%; }
th, td { padding: 0.3rem 0.7rem; border: 1px solid #8885; text-align: left; vertical-align: top; }`;

const pageFor = (source) => (source === 'README.md' ? 'docs/index.html' : source.replace(/\.md$/, '.html'));

function render(source, sources) {
  /** Where a link leads in the site. The rest of the repository is not there. */
  const relink = (href) => {
    if (/^(\w+:|#)/.test(href)) return href;
    const [path, anchor] = href.split('#');
    const target = posix.join(posix.dirname(source), path);
    return sources.includes(target) && posix.basename(pageFor(target)) + (anchor ? `#${anchor}` : '');
  };
  const anchorOf = (text) =>
    text
      .toLowerCase()
      .replace(/[^\w\- ]/g, '')
      .replaceAll(' ', '-');
  const renderer = {
    heading: (html, level, raw) => `<h${level} id="${anchorOf(raw)}">${html}</h${level}>\n`,
    link: (href, _title, html) => (relink(href) ? `<a href="${relink(href)}">${html}</a>` : html),
    image: (href, _title, alt) => `<img src="${relink(href)}" alt="${alt}">`,
  };
  const body = Parser.parse(Lexer.lex(read(source).toString()), { renderer: Object.assign(new Renderer(), renderer) });
  const title = /<h1.*?>(.*)<\/h1>/.exec(body)[1].replace(/<.*?>/g, '');
  return `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>${title}</title><link rel="icon" href="../icon.svg"><style>${STYLE}</style>
<nav><a href="../">Terminal</a> · <a href="index.html#docs">All docs</a></nav><main>${body}</main>`;
}

function pages() {
  const sources = ['README.md', ...readdirSync(new URL('../docs', import.meta.url)).map((name) => `docs/${name}`)];
  const files = sources.filter((source) => extname(source));
  return new Map(
    files.map((source) => [pageFor(source), source.endsWith('.md') ? render(source, files) : read(source)]),
  );
}

export function docs() {
  return {
    name: 'docs',
    generateBundle() {
      for (const [fileName, source] of pages()) this.emitFile({ type: 'asset', fileName, source });
    },
    configureServer({ middlewares }) {
      middlewares.use(({ url }, response, next) => {
        const page = url.startsWith('/docs/') && pages().get(url.slice(1));
        return page ? response.end(page) : next();
      });
    },
  };
}
