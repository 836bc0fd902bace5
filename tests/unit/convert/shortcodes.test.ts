import { map, mapContent } from '../models';

const FILM = 'https://youtu.be/a';

it.each([
  ['body', '# H\n\n[members_only]Get it at https://a.org/SECRET[/members_only]\n\nA', 'H A'],
  ['body', '# H\n\nhttps://a.org/a[private]SECRET[/private]', 'H https://a.org/a'],
  ['body', '# H\n\n[private](SECRET)[/private]A', 'H A'],
  ['body', '# H\n\n[private]SECRET [private](a) SECRET[/private]A', 'H A'],
  ['body', '# H\n\n[private]\n\n    SECRET[/private]\n\nA', 'H A'],
  ['body', '# H\n\n<!-- c -->[private]SECRET[/private]A', 'H A'],
  ['body', '# H\n\nA $x [private]SECRET[/private] y$', 'H A $x y$'],
  ['page', '<p>A</p>[private](SECRET)[/private]', 'A'],
  ['page', '<p>A</p>[private to=https://a.org/]SECRET[/private]', 'A'],
  ['body', '# H\n\nA <span hidden>[one_half]SECRET[/one_half]SECRET</span>', 'H A'],
  ['body', '# H\n\nA <span hidden>[code]SECRET[/code] SECRET</span>', 'H A'],
])('holds back the text of %s %j', async (field, source, expected) => {
  const { value, text } = await mapContent({ [field]: source });
  expect(text.replace(/\s+/g, ' ')).toBe(expected);
  expect(JSON.stringify(value)).not.toContain('SECRET');
});

it.each([
  '<p style="display:none">[caption id="a"]<img src="/uploads/a.jpg"> SECRET[/caption] SECRET2</p><p>A</p>',
  '<p hidden>x [embed]https://youtu.be/SECRET[/embed] SECRET2</p><p>A</p>',
  '<p>A <span style="display:none">[code]SECRET[/code] SECRET2</span></p>',
  '<p>A</p><p style="visibility:hidden">[code]<div>SECRET</div>[/code] SECRET2</p>',
  '<p>A</p><!-- wp:jetpack/paywall /--><p>SECRET</p>',
  '<p>A</p>\n\n<!--members-only-->\n\n<p>SECRET</p>',
  '<p>A [paywall] SECRET</p>',
  '<p>A [members_only]SECRET</p>',
  '<p>A [members_only]SECRET[/members_only]</p>',
  'A [su_members]SECRET[/su_members][su_private]SECRET[/su_private]',
  '<p>A</p>[MM_Member_Decision isMember="true"]SECRET[/MM_Member_Decision]',
  '<p>A</p>[et_pb_text disabled="on"]SECRET[/et_pb_text]',
  '[et_pb_text disabled_on="on|on|off"]A[/et_pb_text][et_pb_row disabled_on="||on"]SECRET[/et_pb_row]',
])('shows only "A" of %j, in HTML, Markdown and a summary', async (source) => {
  for (const [content, textContent] of [
    ['page', 'A'],
    ['body', 'H\n\nA'],
  ]) {
    const { value, hiddenTexts } = await map(
      { page: source, body: `# H\n\n${source}`, summary: source },
      { fields: { content, description: 'summary' } },
    );
    expect(value).toMatchObject({ textContent, description: 'A' });
    expect(JSON.stringify(value)).not.toContain('SECRET');
    expect(hiddenTexts.join()).toContain('SECRET');
  }
});

it.each([
  ['body', `# H\n\n[embed]${FILM}[/embed]`, `H\n\n${FILM}`],
  ['page', `Intro\n\n[embed]${FILM}_b[/embed]\n\n- a\n- b`, `Intro\n\n${FILM}_b\n\na\nb`],
  ['body', `# H\n\nA <title> tag\n\n[embed]${FILM}[/embed]`, `H\n\nA <title> tag\n\n${FILM}`],
  [
    'page',
    `<p>A</p>[code]<div hidden>[/code][embed]${FILM}[/embed]`,
    `A\n\n<div hidden>\n\n${FILM}`,
  ],
  ['page', '[one_half]Left.[/one_half][one_half_last]Right.[/one_half_last]', 'Left.\n\nRight.'],
  ['body', '[one_half]Left.[/one_half][one_half_last]Right.[/one_half_last]', 'Left.\n\nRight.'],
  ['page', '<p>Word[ref]Note text[/ref].</p>', 'Word (Note text).'],
  ['page', '<p>[dropcap]T[/dropcap]ide [icon name="x"][wpforms id=3]</p>', 'Tide'],
])('renders the shortcodes of %s %j', async (field, source, expected) => {
  expect((await mapContent({ [field]: source })).text).toBe(expected);
});

it.each([
  'effect [mean SD=2.1] and [CI p=0.03]',
  '[mean SD=2.1]',
  '[docs at https://a.org/]',
  '[video of it at https://a.org/]',
  '[see /usr/]',
  'Math $f[x n=1]$ and $[x_i n=1]$',
  '$$\n[sum from=1]\n$$',
  '[your_api_key]',
  '[mysqld_safe]',
])('keeps the brackets of %j', async (source) => {
  expect((await mapContent({ body: source })).markdown).toBe(source);
  const { text } = await mapContent({ page: `<p>${source}</p>` });
  expect(text).toBe(source.replaceAll('\n', ' '));
});

it.each(['A [paywall](https://a.org) b', 'A `[paywall]` and `<!--members-only-->` b'])(
  'sees no paywall in %j',
  async (body) => {
    expect((await mapContent({ body })).markdown).toBe(body);
  },
);

it.each([
  ['page', '<p>See <a href="https://a.org/">this</a> [paywall] today.</p>'],
  ['body', 'See [this](https://a.org/) [paywall] today.'],
])('takes [paywall] after a link for a label, in the field %s', async (field, value) => {
  expect((await mapContent({ [field]: value })).text).toBe('See this [paywall] today.');
});

it('holds back the fields after a paywall too', async () => {
  const { text } = await mapContent({ page: '<p>Open.</p><p>[paywall]</p>', body: 'Secret.' });
  expect(text).toBe('Open.');
});
