'use strict';

// Articles as an old site leaves them: from WordPress, Word and Google Docs, and one for members.

const BLANK = 'data:image/gif;base64,R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==';

const wordItem = (level, marker, text) =>
  `<p class=MsoListParagraph style='mso-list:l0 level${level} lfo1'><![if !supportLists]><span style='mso-list:Ignore'>${marker}&nbsp;&nbsp;</span><![endif]>${text}<o:p></o:p></p>`;

/** `pier` is a file of the media library. */
function listOldArticles(pier) {
  const onOldHost = `https://old-cms.example.com${pier.url}`;
  return [
    {
      title: 'Ebb &amp; flow &#8211; a winter at the pier',
      slug: 'winter-at-the-pier',
      date: '2016-01-17',
      summary: '<p>Three months of mornings, and one storm.</p>',
      body: `The pier is <em>empty</em> from November, and the gulls know it.

[caption id="attachment_7" align="alignnone"]<a href="${onOldHost}"><img src="${onOldHost}" alt="The pier at dawn" /></a> Low water, six in the morning[/caption]

<h2>The storm</h2>
It came on a spring tide, and took two planks.
<!--more-->
[gallery ids="11,12,13"]
<div style="display:none">Ask the harbour master before we name the boat.</div>`,
    },
    {
      title: 'What to take on the mud',
      slug: 'what-to-take',
      date: '2018-06-02',
      body: `<p class=MsoNormal>Pack for the way <b style='mso-bidi-font-weight:normal'>back</b>, which is always the wetter half.<o:p></o:p></p>
${wordItem(1, '·', 'A tide table')}
${wordItem(2, 'o', 'for the right port')}
${wordItem(1, '·', 'Old boots')}
<p class=MsoNormal><img src="file:///C:/Temp/msohtmlclip1/01/clip_image002.png"></p>`,
    },
    {
      title: 'Counting cockles',
      slug: 'counting-cockles',
      date: '2020-09-12',
      body: `<b style="font-weight:normal" id="docs-internal-guid-1"><p><span style="font-weight:400">We dug ten squares, each of one m</span><span style="vertical-align:super">2</span><span>, and counted </span><span style="font-weight:700">every</span><span> shell.</span></p><ol><li aria-level="1"><p><span>Throw the frame.</span></p></li><ol><li aria-level="2"><p><span>Without looking.</span></p></li></ol><li aria-level="1"><p><span>Sieve what is under it.</span></p></li></ol></b>`,
    },
    {
      title: 'A tide clock in three lines',
      slug: 'tide-clock',
      date: '2022-02-26',
      body: `<!-- wp:paragraph --><p>One cosine is enough for a rough clock.</p><!-- /wp:paragraph -->
<!-- wp:image --><figure class="wp-block-image"><img src="${BLANK}" data-lazy-src="${pier.url}" alt="The pier at dawn"><figcaption>The gauge is on the last pile.</figcaption></figure><!-- /wp:image -->
<div class="highlight-js"><table class="highlighttable"><tr><td class="linenos"><pre>1
2
3</pre></td><td class="code"><pre><span class="k">const</span> hours = (Date.now() - highWater) / 3.6e6;
<span class="k">const</span> phase = (2 * Math.PI * hours) / 12.42;
console.log(mean + (range / 2) * Math.cos(phase));</pre></td></tr></table></div>
<!-- wp:embed --><figure class="wp-block-embed"><div class="wp-block-embed__wrapper">
https://video.example.com/tide-clock
</div></figure><!-- /wp:embed -->`,
    },
    {
      title: 'Where the samphire grows',
      slug: 'samphire',
      date: '2024-07-20',
      membersOnly: true,
      body: `Everyone who picks samphire has a place, and nobody says where. [The code of the marsh][code] allows a bagful.

<!-- Members only from here. -->

Ours is behind the second sluice, an hour after the ebb begins.[^1]

[code]: https://marsh.example.com/code
[^1]: Leave the roots.`,
    },
  ];
}

module.exports = { listOldArticles };
