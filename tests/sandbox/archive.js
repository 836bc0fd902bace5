'use strict';

// Markup as editors, word processors and old CMSs write it, with the Markdown that it should become.
// The unit tests check that Markdown, and the browser tests check its words against Chromium's.
//
// A sample is `[name, html, markdown, options]`. `options.page` is what a visitor's browser gets, if
// that is not the stored text, as after WordPress's shortcodes. `options.chrome` lists words that a highlighter or a list
// draws around the content.

const UPLOADS = 'https://cms.example.com/strapi/uploads';
const BLANK = 'data:image/gif;base64,R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==';
const PIER = `![Pier](${UPLOADS}/pier.jpg)`;

/** What a site's own style sheet says of the classes in the samples. */
const SITE_CSS = `
  .hidden, .d-none, .is-hidden, .crayon-plain-wrap { display: none }
  .invisible { visibility: hidden }
  .sr-only, .screen-reader-text { position: absolute; width: 1px; height: 1px; overflow: hidden; clip: rect(0, 0, 0, 0) }
  .tw-hidden, .elementor-hidden-desktop, .modal, .collapse:not(.show) { display: none }
  .opacity-0 { opacity: 0 }
  .katex-mathml { position: absolute; width: 1px; height: 1px; overflow: hidden; clip: rect(1px, 1px, 1px, 1px) }
  @media (min-width: 576px) { .sm\\:block, .d-sm-block { display: block } }
  @media (min-width: 768px) { .md\\:block, .d-md-block { display: block } .md\\:hidden, .d-md-none { display: none } .md\\:visible { visibility: visible } .md\\:opacity-100 { opacity: 1 } }
  @media (min-width: 1024px) { .lg\\:block { display: block } }
  @media (min-width: 1400px) { .d-xxl-block { display: block } }`;

const hiding = (name, markup) => [name, `<p>Open.</p>${markup}<p>End.</p>`, 'Open.\n\nEnd.'];
const byStyle = (style) => hiding(style, `<div style="${style}">Secret <b>words</b></div>`);

const hidden = [
  ...[
    'display:none',
    'DISPLAY : None !important; display: block',
    'color:red;/* why */display:/**/none',
    'visibility: hidden',
    'visibility:collapse',
    'opacity: 0',
    'opacity:0.0%',
    'filter: opacity(0)',
    'font-size:0',
    'font-size: 0.0pt',
    'font: 0/0 serif',
    'color: transparent',
    'color: rgba(10, 20, 30, 0)',
    'color:#FFF;background-color:white',
    'color: rgb(255, 0, 0); background: #ff0000',
    'height:0;overflow:hidden',
    'max-height: 0px; overflow-y: hidden',
    'width:0;overflow:hidden',
    'position:absolute;left:-9999px',
    'position: fixed; top: -999em',
    'margin-left:-10000px',
    'text-indent:-9999px',
    'position:absolute;clip:rect(0 0 0 0)',
    'clip-path: inset(50%)',
    'transform: scale(0)',
    'transform: translateX(-9999px)',
    'content-visibility: hidden',
    'position:absolute;left:-100%',
    'text-indent:100%;white-space:nowrap;overflow:hidden',
    'line-height:0;overflow:hidden',
    'display:none;display:nonsense',
    '--d:none;display:var(--d)',
    'height:0;overflow:hidden;padding-top:315px',
    'max-height:0;overflow:hidden;padding:0 10%',
    'color:transparent;background:linear-gradient(red,blue)',
    '-webkit-text-fill-color:transparent',
  ].map(byStyle),
  // Nobody can read these, but they may change a few pixels, which Chromium's judgement counts.
  ...['font-size:1%', 'font-size:0.01em', 'opacity:0.01'].map((style) => [
    ...byStyle(style),
    { page: '<p>Open.</p><p>End.</p>' },
  ]),
  ...['hidden', 'hidden="false"', 'HIDDEN="until-found"', 'popover'].map((attribute) =>
    hiding(attribute, `<div ${attribute}>Secret</div>`),
  ),
  ...[
    'hidden',
    'd-none',
    'is-hidden',
    'invisible',
    'sr-only',
    'screen-reader-text',
    'md:hidden',
    'elementor-hidden-desktop',
    'collapse',
    'modal',
    'tw-hidden',
    'opacity-0',
    'hidden sm:block md:hidden',
    'd-none d-sm-block d-md-none',
    'd-none d-xxl-block',
    'hidden md:visible',
  ].map((name) => hiding(`the class ${name}`, `<div class="note ${name}">Secret</div>`)),
  ...['template', 'noscript', 'dialog', 'datalist', 'canvas', 'script', 'title', 'iframe'].map(
    (tag) => hiding(`<${tag}>`, `<${tag}>Secret</${tag}>`),
  ),
  hiding(
    'comments',
    '<!-- Secret --><!--[if gte mso 9]><xml>Secret</xml><![endif]--><?php secret() ?>',
  ),
  hiding('a hidden input', '<input type="HIDDEN" value="Secret">'),
  hiding(
    'a hidden image',
    '<img hidden src="/a.png" alt="Secret"><p style="visibility:hidden"><img src="/b.png"></p>',
  ),
  hiding('an SVG’s description', '<svg width="0" height="0"><desc>Secret</desc></svg>'),
  hiding(
    'a style sheet',
    '<div class="memo">Secret</div><style>p.other, .memo { display: none }</style>',
  ),
  hiding(
    'a media query',
    '<style>@media screen and (min-width: 600px) { #a > [data-x] { opacity: 0 } }</style><div id="a"><p data-x>Secret</p></div>',
  ),
  ...[
    '.x:not(:hover) { display: none }',
    '@media (width >= 600px) { .x { display: none } }',
    '@media (600px < width <= 90em) { .x { display: none } }',
    'div { color: red; .y { color: blue } p:first-child { display: none } }',
    '.y, div { & > .x { @media (min-width: 600px) { display: none } } }',
    ':root { --d: none } .x { display: var(--d) }',
    '<!-- .y { content: "}"; background: url(a;b) } /* { */ .x { display: none } -->',
  ].map((sheet) => hiding(sheet, `<style>${sheet}</style><div><p class="x">Secret</p></div>`)),
  [
    'rules that do not apply',
    '<style>p:hover { display: none } @media (width < 600px) { p { display: none } } div { p { display: none } } @keyframes p { p { opacity: 0 } }</style><p>One</p>',
    'One',
  ],
  [
    'classes that a wider screen undoes',
    '<p class="md:hidden lg:block">One</p><p class="opacity-0 md:opacity-100">Two</p><p class="collapse show">Three</p>',
    'One\n\nTwo\n\nThree',
  ],
  [
    'panels that a visitor can open',
    '<p data-bs-toggle="collapse" data-bs-target="#a">One</p><p id="a" class="collapse">Two</p><p class="accordion-collapse collapse">Three</p><p class="collapse navbar-collapse">Four</p><p id="b" class="collapse">Secret</p>',
    'One\n\nTwo\n\nThree\n\nFour',
    { page: '<p>One</p><p>Two</p><p>Three</p><p>Four</p>' },
  ],
  [
    'an inline display that shows again',
    '<div hidden style="display:block">One</div><div class="hidden" style="display:block">Two</div><div hidden style="display:nonsense">Secret</div><div hidden="until-found" style="display:block">Secret</div>',
    'One\n\nTwo',
  ],
  [
    'colours and sizes that only look hidden',
    '<div style="background-color:#fff;background-image:linear-gradient(red,blue)"><h2 style="color:#fff">One</h2></div><p style="background-image:linear-gradient(red,blue);-webkit-background-clip:text;color:transparent">Two</p><p style="font-size:1.5">Three</p><div style="line-height:0;overflow:hidden"><p style="line-height:1.5">Four</p></div>',
    '## One\n\nTwo\n\nThree\n\nFour',
  ],
  [
    'the cascade',
    '<style>#a { display: block } .x { display: none } .y { display: none !important } a:hover, ::nonsense { color: red } @media print { p { display: none } } @media (max-width: 400px) { p { display: none } }</style><p id="a" class="x">One</p><p class="x" style="display:block">Two</p><p class="y" style="display:block">Secret</p>',
    'One\n\nTwo',
  ],
  [
    'a child that shows again',
    '<div style="visibility:hidden">Secret <span style="visibility:visible">One</span></div><div style="font-size:0">Secret <span style="font-size:2em">too</span><span style="font-size:14px">Two</span></div>',
    'One\n\nTwo',
  ],
  [
    'what only looks hidden',
    '<p aria-hidden="true">One</p><p class="hidden md:block">Two</p><p class="d-none d-md-block overflow-hidden">Three</p><p style="opacity:0.5;font-size:0.8em;border:0;mso-display:none">Four</p><p style="color:white;background:black">Five</p><div style="height:0;overflow:hidden;padding-bottom:56%">Six</div>',
    'One\n\nTwo\n\nThree\n\nFour\n\nFive\n\nSix',
  ],
  [
    'parts of a sentence, a list and a table',
    '<p>The tide <span hidden>never </span>turns.</p><ul><li>One</li><li hidden>Secret</li></ul><table><tr><th>Port</th></tr><tr style="display:none"><td>Secret</td></tr><tr><td>Dover</td></tr></table>',
    'The tide turns.\n\n- One\n\n| Port |\n| - |\n| Dover |',
  ],
];

const NESTED = '1. one\n   1. inner\n2. two';
const wordItem = (list, marker, text) =>
  `<p class=MsoListParagraphCxSpMiddle style='text-indent:-18.0pt;mso-list:${list} lfo1'><![if !supportLists]><span style='font-family:Symbol'><span style='mso-list:Ignore'>${marker}<span style='font:7.0pt "Times New Roman"'>&nbsp;&nbsp;\n</span></span></span><![endif]>${text}<o:p></o:p></p>\n\n`;
const docsItem = (level, text) =>
  `<li dir="ltr" style="list-style-type:disc;font-weight:400;white-space:pre" aria-level="${level}"><p dir="ltr" role="presentation"><span style="font-weight:400;white-space:pre-wrap">${text}</span></p></li>`;
const webItem = (level, start, text) =>
  `<div class="ListContainerWrapper SCXW1 BCX8"><ol class="NumberListStyle1" role="list" start="${start}"><li data-aria-level="${level}" class="OutlineElement"><p class="Paragraph"><span class="TextRun">${text}</span><span class="EOP">&nbsp;</span></p></li></ol></div>`;

const lists = [
  ['a sublist beside its item', '<ol><li>one</li><ol><li>inner</li></ol><li>two</li></ol>', NESTED],
  [
    'TinyMCE',
    '<ol>\n<li>one</li>\n<li style="list-style-type: none;">\n<ol>\n<li>inner</li>\n</ol>\n</li>\n<li>two</li>\n</ol>',
    NESTED,
  ],
  [
    'TinyMCE, indented twice',
    '<ul><li style="list-style-type: none;"><ul><li>one</li></ul></li></ul>',
    '- one',
  ],
  [
    'TinyMCE’s checklist',
    '<ul class="tox-checklist"><li class="tox-checklist--checked">one</li><li>two</li></ul>',
    '- [x] one\n- [ ] two',
  ],
  [
    'CKEditor',
    '<ol><li data-list-item-id="e1"><span class="ck-list-bogus-paragraph">one</span><ol><li>inner</li></ol></li><li><p>two</p></li></ol>',
    NESTED,
  ],
  [
    'CKEditor’s to-do list',
    '<ul class="todo-list"><li><label class="todo-list__label"><input type="checkbox" disabled="disabled" checked="checked"><span class="todo-list__label__description">one</span></label><ul class="todo-list"><li><span class="todo-list__label"><span contenteditable="false"><input type="checkbox"></span><span>inner</span></span></li></ul></li></ul>',
    '- [x] one\n  - [ ] inner',
  ],
  ['Quill 1', '<ol><li>one</li><li class="ql-indent-1">inner</li><li>two</li></ol>', NESTED],
  [
    'Quill 1, with bullets under a number',
    '<ol><li>one</li></ol><ul><li class="ql-indent-1">inner</li></ul>',
    '1. one\n   - inner',
  ],
  ['Quill 1’s checklist', '<ul data-checked="true"><li>one</li></ul>', '- [x] one'],
  [
    'Quill 2',
    '<ol><li data-list="ordered"><span class="ql-ui" contenteditable="false"></span>one</li><li data-list="bullet" class="ql-indent-1">inner</li><li data-list="bullet" class="ql-indent-3">deep</li><li data-list="ordered">two</li><li data-list="checked">done</li><li data-list="unchecked">due</li></ol>',
    '1. one\n   - inner\n     - deep\n2. two\n\n- [x] done\n- [ ] due',
  ],
  [
    'TipTap',
    '<ol><li><p>one</p><ol><li><p>inner</p></li></ol></li><li><p>two</p></li></ol>',
    NESTED,
  ],
  [
    'TipTap’s task list',
    '<ul data-type="taskList"><li data-checked="true" data-type="taskItem"><label><input type="checkbox" checked="checked"><span></span></label><div><p>one</p></div></li><li data-checked="false" data-type="taskItem"><label><input type="checkbox"><span></span></label><div><p>two</p></div></li></ul>',
    '- [x] one\n- [ ] two',
  ],
  [
    'Word’s bullets',
    wordItem('l0 level1', '·', 'one') +
      wordItem('l0 level2', 'o', 'inner') +
      wordItem('l0 level1', '·', '<b>two</b>'),
    '- one\n  - inner\n- **two**',
  ],
  [
    'Word’s numbers',
    `${wordItem('l1 level1', '1.', 'one')}${wordItem('l1 level2', 'a.', 'inner')}${wordItem('l1 level1', '2.', 'two')}<p class=MsoNormal>Then</p>${wordItem('l1 level1', '3.', 'three')}`,
    `${NESTED}\n\nThen\n\n3. three`,
  ],
  [
    'Word, with its styles stripped',
    '<p class="MsoListParagraphCxSpFirst">·<span>&nbsp;&nbsp;&nbsp; </span>one</p><p class="MsoListParagraphCxSpLast">·&nbsp;&nbsp; two</p><p class="MsoListParagraph">Only indented</p>',
    '- one\n- two\n\nOnly indented',
  ],
  [
    'Word’s indented paragraphs that begin with an abbreviation',
    '<p class=MsoListParagraph>Mr.&nbsp;Smith came.</p><p class=MsoListParagraph>J.&nbsp;Doe left.</p>',
    'Mr.\u00A0Smith came.\n\nJ.\u00A0Doe left.',
  ],
  [
    'Word’s number between comments',
    '<p style="mso-list:l0 level1 lfo1"><!--[if !supportLists]-->2. <!--[endif]-->two</p>',
    '2. two',
  ],
  [
    'a sublist in a list of its own',
    '<ol><li aria-level="1">one</li></ol><ol><ol><li aria-level="2">inner</li></ol><li aria-level="1">two</li></ol>',
    NESTED,
  ],
  [
    'Word for the web',
    webItem(1, 1, 'one') + webItem(2, 1, 'inner') + webItem(1, 2, 'two'),
    NESTED,
  ],
  [
    'Google Docs, pasted',
    `<meta charset="utf-8"><b style="font-weight:normal;" id="docs-internal-guid-1"><ul>${docsItem(1, 'one')}<ul>${docsItem(2, 'inner')}</ul>${docsItem(1, 'two')}</ul></b>`,
    '- one\n  - inner\n- two',
  ],
  [
    'Google Docs, exported',
    '<style>.c1{font-weight:700}</style><ol class="c2 lst-kix_a1-0 start" start="1"><li><span>one</span></li></ol><ol class="c2 lst-kix_a1-1 start" start="1"><li><span>inner</span></li></ol><ol class="c2 lst-kix_a1-0" start="2"><li><span class="c1">two</span></li></ol>',
    '1. one\n   1. inner\n2. **two**',
  ],
];

const emphasis = [
  [
    'Google Docs',
    '<p><b style="font-weight:normal"><span>Calm </span><span style="font-weight:700">sea</span></b></p>',
    'Calm **sea**',
  ],
  [
    'Google Docs’ headings and links',
    '<b id="docs-internal-guid-1"><h2><span style="font-weight:700">Tides</span></h2><p><a href="https://a.org/"><span style="text-decoration:underline">Chart</span></a> <span style="font-style:italic;font-weight:400;text-decoration:none">slack</span> m<span style="vertical-align:super">2</span></p></b>',
    '## Tides\n\n[Chart](https://a.org/) *slack* m<sup>2</sup>',
  ],
  [
    'Word',
    `<p class=MsoNormal><b style='mso-bidi-font-weight:normal'>Calm</b> <span style='mso-bidi-font-weight:bold;mso-bidi-font-style:italic'>sea</span></p>`,
    '**Calm** sea',
  ],
  [
    'a style on a block, undone inside it',
    '<p style="font-style: italic">The <span style="font-style:normal">Mary</span> sails <span style="FONT-WEIGHT: BOLDER">at</span> dawn</p>',
    '*The* Mary *sails **at** dawn*',
  ],
  [
    'a shorthand and a line',
    '<p><font style="font: bold 12px serif">Now</font> <span style="text-decoration-line: line-through">twenty pounds</span></p>',
    '**Now** ~~twenty pounds~~',
  ],
];

const images = [
  ...[
    'data-src',
    'data-lazy-src',
    'data-original',
    'data-orig-src',
    'data-cfsrc',
    'nitro-lazy-src',
  ].map((name) => [name, `<img src="${BLANK}" ${name}="/uploads/pier.jpg" alt="Pier">`, PIER]),
  [
    'a blurred preview',
    '<img src="/uploads/tiny.jpg" data-src="/uploads/pier.jpg" alt="Pier" style="opacity:0">',
    PIER,
  ],
  [
    'only a srcset',
    '<img srcset="/uploads/s.jpg 300w,/uploads/pier.jpg 1200w, /uploads/m.jpg 600w" alt="Pier">',
    PIER,
  ],
  [
    'a lazy srcset',
    '<img src="/plugins/lazy_placeholder.gif" data-lazy-srcset="/uploads/s.jpg 1x, /uploads/pier.jpg 2x" alt="Pier">',
    PIER,
  ],
  [
    'a picture',
    '<picture><source data-srcset="/uploads/pier.jpg"><img alt="Pier"></picture>',
    PIER,
  ],
  [
    'a copy in noscript',
    `<img src="${BLANK}" data-src="/uploads/pier.jpg" alt="Pier"><noscript><img src="/uploads/pier.jpg" alt="Pier"></noscript>`,
    PIER,
  ],
  [
    'only in noscript',
    `<img src="${BLANK}"> <noscript><img src="/uploads/pier.jpg" alt="Pier"></noscript>`,
    PIER,
  ],
  ...[
    [
      'a placeholder’s size',
      `<img data-src="/uploads/pier.jpg" width="1" height="1" src="${BLANK}" alt="Pier">`,
    ],
    [
      'Next.js’s size of zero',
      '<img src="/uploads/pier.jpg" width="0" height="0" style="width:100%;height:auto" alt="Pier">',
    ],
    [
      'a style until it loads',
      '<img data-src="/uploads/pier.jpg" style="visibility:hidden" alt="Pier">',
    ],
    [
      'a class until it loads',
      '<img data-src="/uploads/pier.jpg" class="lazyload hidden" alt="Pier">',
    ],
    [
      'a spinner and a srcset',
      '<img src="/img/loading.gif" data-srcset="/uploads/pier.jpg 2x" alt="Pier">',
    ],
    [
      'a spinner and noscript',
      '<img src="/img/loading.gif"><noscript><img src="/uploads/pier.jpg" alt="Pier"></noscript>',
    ],
    [
      'a picture and its copy',
      '<picture><img data-src="/uploads/pier.jpg" alt="Pier"></picture><noscript><img src="/uploads/s.jpg"></noscript>',
    ],
    [
      'a link and its copy',
      '<a href="/uploads/pier.jpg"><img data-src="/uploads/pier.jpg" alt="Pier"></a><noscript><img src="/uploads/pier.jpg"></noscript>',
    ],
    ['a photo alone in noscript', '<noscript><img src="/uploads/pier.jpg" alt="Pier"></noscript>'],
  ].map((sample) => [...sample, PIER]),
  [
    'a width to fill in',
    '<img data-src="https://a.org/a_{width}x.jpg" data-widths="[180, 720]"><img data-src="https://a.org/b_{width}x.jpg">',
    '![](https://a.org/a_720x.jpg)![](https://a.org/b_1280x.jpg)',
  ],
  hiding(
    'trackers in noscript and behind a loader',
    '<noscript><img src="https://a.org/tr?id=1&noscript=1"></noscript><hr hidden><img data-src="https://a.org/tr?id=1" width="1" height="1">',
  ),
  hiding(
    'a lazy image in a hidden box',
    '<p style="visibility:hidden"><img data-src="/uploads/pier.jpg" alt="Secret"></p>',
  ),
  ['AMP', '<amp-img src="/uploads/pier.jpg" alt="Pier"></amp-img>', PIER],
  [
    'a cover block',
    `<div class="wp-block-cover" aria-label="Pier" style="background-image:url('/uploads/pier.jpg')"><p>Dawn</p></div>`,
    `${PIER}\n\nDawn`,
  ],
  [
    'an emoji and a tracking pixel',
    '<p>Calm <img class="wp-smiley" alt="🙂" src="/smile.png"><img src="https://a.org/t.gif" width="1" height="1"></p>',
    'Calm 🙂',
  ],
  [
    'a link to itself',
    '<a href="/uploads/pier.jpg"><img src="/uploads/pier-300x200.jpg" alt="Pier"></a>',
    PIER,
  ],
  [
    'a link to its attachment page',
    '<a href="/pier/" rel="attachment wp-att-7"><img src="/uploads/pier.jpg" alt="Pier"></a>',
    PIER,
  ],
  [
    'a link elsewhere',
    '<a href="https://a.org/"><img src="/uploads/pier.jpg" alt="Pier"></a>',
    `[${PIER}](https://a.org/)`,
  ],
  [
    'beside text',
    '<p><img class="alignleft" src="/uploads/pier.jpg" alt="Pier">Low water</p>',
    `${PIER}\n\nLow water`,
  ],
  [
    'Blogger’s caption',
    '<table class="tr-caption-container"><tbody><tr><td><a href="https://b.org/s1600/pier.jpg"><img src="https://b.org/s320/pier.jpg"></a></td></tr><tr><td class="tr-caption">Low water</td></tr></tbody></table>',
    '![](https://b.org/s1600/pier.jpg)\n\nLow water',
  ],
];

const CODE = '```js\nif (low)\n\n  wade(42);\n```';
const LINES = [
  '<span class="k">if</span> (low)',
  '',
  '  wade(<span class="hljs-number">42</span>);',
];
const eachLine = (write, gap = '') => LINES.map((line, index) => write(line, index + 1)).join(gap);
const WHOLE = LINES.join('\n');

const code = [
  [
    'Prism',
    `<div class="code-toolbar"><pre class="line-numbers language-js"><code>${WHOLE}<span aria-hidden="true" class="line-numbers-rows"><span></span></span></code><button>Copy</button></pre></div>`,
    CODE,
    { chrome: ['Copy'] },
  ],
  [
    'highlight.js with line numbers',
    `<pre><code class="hljs language-js"><table class="hljs-ln"><tbody>${eachLine((line, n) => `<tr><td class="hljs-ln-line hljs-ln-numbers"><div class="hljs-ln-n">${n}</div></td><td class="hljs-ln-line hljs-ln-code">${line || ' '}</td></tr>`)}</tbody></table></code></pre>`,
    CODE,
  ],
  [
    'Pygments’ table',
    `<div class="highlight-js"><table class="highlighttable"><tr><td class="linenos"><div class="linenodiv"><pre>1\n2\n3</pre></div></td><td class="code"><div class="highlight"><pre><span></span>${WHOLE}\n</pre></div>\n</td></tr></table></div>`,
    CODE,
  ],
  [
    'Pygments’ inline numbers',
    `<pre lang="js">${eachLine((line, n) => `<span class="linenos">${n} </span>${line}`, '\n')}</pre>`,
    CODE,
  ],
  [
    'Rouge',
    `<div class="language-js highlighter-rouge"><pre class="highlight"><code><table class="rouge-table"><tbody><tr><td class="rouge-gutter gl"><pre class="lineno">1\n2\n3\n</pre></td><td class="rouge-code"><pre>${WHOLE}\n</pre></td></tr></tbody></table></code></pre></div>`,
    CODE,
  ],
  [
    'Chroma',
    `<pre class="chroma"><code data-lang="js">${eachLine((line, n) => `<span style="display:flex;"><span style="user-select:none">${n}</span><span class="cl">${line}\n</span></span>`)}</code></pre>`,
    CODE,
  ],
  [
    'Shiki',
    `<pre class="shiki" data-language="js"><code>${eachLine((line) => `<span class="line">${line}</span>`, '\n')}</code></pre>`,
    CODE,
  ],
  ['SyntaxHighlighter, stored', `<pre class="brush: js; gutter: true">${WHOLE}</pre>`, CODE],
  [
    'SyntaxHighlighter, drawn',
    `<div class="syntaxhighlighter lang-js"><table><tbody><tr><td class="gutter">${eachLine((_, n) => `<div class="line number${n}">${n}</div>`)}</td><td class="code"><div class="container">${eachLine((line, n) => `<div class="line number${n}"><code>${line.replace(/^ {2}|^$/, (gap) => '&nbsp;'.repeat(gap.length || 1))}</code></div>`)}</div></td></tr></tbody></table></div>`,
    CODE,
  ],
  [
    'Crayon',
    `<div class="crayon-syntax" data-lang="js"><div class="crayon-toolbar"><span>JavaScript</span></div><div class="crayon-plain-wrap"><textarea>if (low)</textarea></div><table><tr><td class="crayon-nums">${eachLine((_, n) => `<div class="crayon-num">${n}</div>`)}</td><td class="crayon-code">${eachLine((line) => `<div class="crayon-line">${line || '&nbsp;'}</div>`)}</td></tr></table></div>`,
    CODE,
    { chrome: ['JavaScript'] },
  ],
  [
    'a gist',
    `<div class="highlight highlight-source-js"><table>${eachLine((line, n) => `\n<tr>\n<td class="blob-num" data-line-number="${n}"></td>\n<td class="blob-code">${line || '\n'}</td>\n</tr>`)}</table></div>`,
    CODE,
  ],
  [
    'Prettify',
    `<pre class="prettyprint lang-js linenums"><ol class="linenums">${eachLine((line) => `<li>${line}</li>`)}</ol></pre>`,
    CODE,
  ],
  [
    'Quill 2',
    `<div class="ql-code-block-container">${eachLine((line) => `<div class="ql-code-block" data-language="js">${line || '<br>'}</div>`)}</div>`,
    CODE,
  ],
  ['line breaks', `<pre class="language-js"><code>${LINES.join('<br>')}</code></pre>`, CODE],
  [
    'one line that is a block',
    '<pre><code><span>let</span> <span>a</span>\n<span style="display:block"><span>b</span>\n</span><span>return</span> <span>c</span>\n<span>end</span></code></pre>',
    '```\nlet a\nb\nreturn c\nend\n```',
  ],
  [
    'a button in a box beside the tokens',
    '<pre><div><button>Copy</button></div><span>let</span> <span>a</span>\n<span>end</span></pre>',
    '```\nlet a\nend\n```',
    { chrome: ['Copy'] },
  ],
  ['a token that is a number', '<pre>x = <span class="tok-num">3</span></pre>', '```\nx = 3\n```'],
  ...['col-num', 'line-no', 'gutter'].map((name) => [
    `a table whose first column has the class ${name}`,
    `<table><tr><td class="${name}">1</td><td>Alice</td></tr><tr><td class="${name}">2</td><td>Bob</td></tr></table>`,
    '| | |\n| - | - |\n| 1 | Alice |\n| 2 | Bob |',
  ]),
  [
    'a table with an image in its first column',
    '<table><tr><td class="no-gutter"><img src="/uploads/pier.jpg" alt="Pier"></td><td>Bio</td></tr></table>',
    `| | |\n| - | - |\n| ${PIER} | Bio |`,
  ],
  [
    'KaTeX',
    '<p>So <span class="katex"><span class="katex-mathml"><math><semantics><mrow><mi>x</mi><mo>=</mo><mn>2</mn></mrow><annotation encoding="application/x-tex">x=2</annotation></semantics></math></span><span class="katex-html" aria-hidden="true"><span>x</span><span>=</span><span>2</span></span></span></p>',
    'So x=2',
  ],
  [
    'a table that only has numbers in its first column',
    '<table><tr><td>1</td><td>Dover</td></tr></table>',
    '| | |\n| - | - |\n| 1 | Dover |',
  ],
];

const FILM = 'https://www.youtube.com/watch?v=a_b';
const FILM_LINK = `[${FILM}](${FILM})`;

const wordpress = [
  [
    'bare paragraphs',
    'The tide is <em>out</em>.\r\n\r\nThe boats lie flat.',
    'The tide is *out*.\n\nThe boats lie flat.',
  ],
  [
    'bare text among blocks',
    'One\n<h2>Depth</h2>\nTwo<br />\nThree\nFour\n\n&nbsp;\n\n<em>Five\n\nSix</em>\n<blockquote>Seven\n\nEight</blockquote>\n<!--more-->\n<ul>\n <li>Nine</li>\n</ul>',
    'One\n\n## Depth\n\nTwo\\\nThree\\\nFour\n\n*Five*\n\n*Six*\n\n> Seven\n>\n> Eight\n\n- Nine',
  ],
  [
    'indented HTML',
    '<div>\n  One\n  two\n\n  <b>three</b>\n</div>\n<p>Four\n\nfive</p>',
    'One two **three**\n\nFour five',
  ],
  [
    'a caption',
    '[caption id="a7" align="alignnone"]<a href="/uploads/pier.jpg"><img src="/uploads/pier-300x200.jpg" alt="Pier" /></a> Low <em>water</em>[/caption]\n\nAfter',
    `${PIER}\n\nLow *water*\n\nAfter`,
    { page: '<img><p>Low water</p><p>After</p>' },
  ],
  [
    'an old caption',
    '<p>[caption id=&#8221;a7&#8243; caption="Low &amp; slack"]<img src="/uploads/pier.jpg" alt="Pier">[/caption]</p>',
    `${PIER}\n\nLow & slack`,
    { page: '<img><p>Low &amp; slack</p>' },
  ],
  ['a gallery', '<p>Before</p>[gallery ids="1,2"]\n\n[gallery]', 'Before', { page: 'Before' }],
  [
    'a page builder',
    '[vc_row][vc_column width="1/2"]<p>Inside</p>[/vc_column][/vc_row][et_pb_image src="/uploads/pier.jpg" alt="Pier" /]',
    `Inside\n\n${PIER}`,
    { page: 'Inside' },
  ],
  [
    'text for members',
    '<p>Open.</p>[members_only]<p>Secret</p>[/members_only]<p>End.</p>[paywall]<p>Secret</p>',
    'Open.\n\nEnd.',
    { page: '<p>Open.</p><p>End.</p>' },
  ],
  [
    'code in a shortcode',
    '<p>Run</p>[sourcecode language="js"]\nif (a<b &amp;&amp; c[i]) go();\n[/sourcecode]',
    'Run\n\n```js\nif (a<b && c[i]) go();\n```',
    { page: '<p>Run</p><pre>if (a&lt;b &amp;&amp; c[i]) go();</pre>' },
  ],
  [
    'brackets that are prose',
    '<p>He wrote [sic] of [the gallery] in [1], at [my_var] and <code>[gallery ids="1"]</code>.</p>',
    'He wrote \\[sic] of \\[the gallery] in \\[1], at \\[my_var] and `[gallery ids="1"]`.',
  ],
  ['an embed shortcode', `[embed]${FILM}[/embed]`, FILM_LINK, { page: FILM }],
  [
    'an embed by its address',
    `<b>Watch</b>\n\n${FILM}\n\nAfter`,
    `**Watch**\n\n${FILM_LINK}\n\nAfter`,
  ],
  [
    'an embed in a frame of padding',
    `<div style="position:relative;height:0;overflow:hidden;padding-top:315px"><iframe src="${FILM}" style="position:absolute;top:0"></iframe></div>`,
    FILM_LINK,
    { page: FILM },
  ],
  [
    'an embed block',
    `<!-- wp:embed {"url":"${FILM}"} -->\n<figure class="wp-block-embed"><div class="wp-block-embed__wrapper">\n${FILM}\n</div><figcaption>The film</figcaption></figure>\n<!-- /wp:embed -->`,
    `${FILM_LINK}\n\nThe film`,
  ],
  [
    'a gallery block',
    '<figure class="wp-block-gallery"><ul class="blocks-gallery-grid"><li class="blocks-gallery-item"><figure><img src="/uploads/pier.jpg" alt="Pier"><figcaption>One</figcaption></figure></li><li class="blocks-gallery-item"><figure><img src="/uploads/pier.jpg" alt="Pier"></figure></li></ul><figcaption>Both</figcaption></figure>',
    `${PIER}\n\nOne\n\n${PIER}\n\nBoth`,
  ],
  [
    'a classic gallery, drawn',
    '<div class="gallery"><dl class="gallery-item"><dt class="gallery-icon"><img src="/uploads/pier.jpg" alt="Pier"></dt><dd class="gallery-caption">One</dd></dl><br style="clear: both"></div>',
    `${PIER}\n\nOne`,
  ],
];

/** These are in a field that is meant for Markdown. A site renders that with raw HTML allowed. */
const markdown = [
  [
    'HTML without any Markdown',
    'Sum:\n<h2>Depth</h2>\n<pre>\n\n\ta &gt; b\n</pre>',
    'Sum:\n\n## Depth\n\n```\n\n\ta > b\n```',
    { page: 'Sum:<h2>Depth</h2><pre>a &gt; b</pre>' },
  ],
  ['a script', 'Sum:\n<script>\n\nsecret()\n</script>\nEnd.', 'Sum:\n\nEnd.'],
  [
    'comments',
    '# One <!-- Secret -->\n\n<!-- Secret\n\nwords -->\n\nTwo <!-- Secret --> three\n<!-- Secret -->\nFour\n\n<!-- Secret -->',
    '# One\n\nTwo three\n\nFour',
  ],
  [
    'comments in code',
    '`<!-- one -->`\n\n```html\n<!-- two -->\n```',
    '`<!-- one -->`\n\n```html\n<!-- two -->\n```',
  ],
  ['a comment between lists', '- one\n\n<!-- Secret -->\n\n- two', '- one\n\n<!-- -->\n\n- two'],
  [
    'a comment in a quote',
    '> one\n>\n> <!-- Secret\n> words -->\n>\n> two',
    /^> one\n(>\s*\n)+> two$/,
  ],
  [
    'a definition as a comment',
    '**One**\n\n[//]: # (Secret)\n\n[^a]: Secret\n\nTwo',
    '**One**\n\nTwo',
  ],
  [
    'Markdown inside a hidden element',
    '**One**\n\n<div style="display:none">\n\n## Secret\n\n`</div>` ![Secret](a.png)\n\n</div>\n\nTwo <span hidden>*Secret*</span> three',
    '**One**\n\nTwo three',
  ],
  [
    'a hidden element that is left open',
    '**One** <span hidden>Secret\n\nTwo\n\n<div hidden>\n\nSecret',
    '**One**\n\nTwo',
  ],
  [
    'a style sheet',
    '<style>.memo { display: none }</style>\n\n- One <i class="memo">Secret</i>\n- Two',
    '- One\n- Two',
  ],
  [
    'blocks of HTML',
    '# One\n<figure><img src="/uploads/pier.jpg" alt="Pier"><figcaption>Low water</figcaption></figure>\n\n<details>\n<summary>More</summary>\n\n* __Two__\n\n</details>',
    `# One\n\n${PIER}\n\nLow water\n\nMore\n\n* __Two__`,
  ],
  [
    'Markdown inside a table of HTML',
    '<table><tr><th>Port</th><th>Tide</th></tr><tr><td>\n\n**Dover**\n\n</td><td>low</td></tr></table>',
    '| Port | Tide |\n| - | - |\n| **Dover** | low |',
  ],
  [
    'inline HTML',
    '> - See <a href="/chart">the <b>chart</b></a>[^1] and $a_1$\n>   or <img src="/uploads/pier.jpg" alt="Pier">\n\n[^1]: Note',
    `> - See [the **chart**](https://example.com/chart)[^1] and $a_1$ or ${PIER}\n\n[^1]: Note`,
    { chrome: ['Footnotes'] },
  ],
  [
    'references',
    'See [the chart][1], [Dover] and ![Pier][].\n\n[1]: https://a.org/a_(b) "The \\"chart\\""\n[dover]: /dover\n[pier]: /uploads/pier.jpg',
    `See [the chart](https://a.org/a_\\(b\\) "The \\"chart\\""), [Dover](https://example.com/dover) and ${PIER}.`,
  ],
  ['an image in a link to itself', '[![Pier](/uploads/small_pier.jpg)](/uploads/pier.jpg)', PIER],
];

module.exports = { SITE_CSS, html: { hidden, lists, emphasis, images, code, wordpress }, markdown };
