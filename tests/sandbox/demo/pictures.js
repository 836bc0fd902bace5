'use strict';

// The blog's pictures are drawn, so that the repository holds no photographs.

const sharp = require('sharp');

const [WIDTH, HEIGHT] = [1600, 840];
const SKIES = {
  night: { sky: ['#10233f', '#3d6a8f'], disc: '#f4efd8', sea: '#0a2f45', discAt: [1180, 220] },
  dawn: { sky: ['#f6c9a0', '#fbf1dc'], disc: '#f08a4b', sea: '#2a7f94', discAt: [420, 400] },
  noon: { sky: ['#8ccbe6', '#eef8f7'], disc: '#fff6c4', sea: '#0b6e8a', discAt: [1250, 170] },
};

function wave(row, colour, level) {
  const top = level + row * 70;
  const points = Array.from({ length: WIDTH / 10 + 1 }, (_, step) => {
    const swell = Math.sin(step / (9 + row * 3) + row * 2) * (8 + row * 6);
    return `${step * 10},${(top + swell).toFixed(1)}`;
  });
  return `<polygon points="0,${HEIGHT} ${points.join(' ')} ${WIDTH},${HEIGHT}" fill="${colour}" opacity="0.42"/>`;
}

/** A JPEG of the sea at `time` of day. A higher `level` is a lower tide. */
function seascape(time, level = 470) {
  const { sky, disc, sea, discAt } = SKIES[time];
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}">
    <linearGradient id="sky" x2="0" y2="0.7"><stop stop-color="${sky[0]}"/><stop offset="1" stop-color="${sky[1]}"/></linearGradient>
    <rect width="100%" height="100%" fill="url(#sky)"/>
    <circle cx="${discAt[0]}" cy="${discAt[1]}" r="90" fill="${disc}"/>
    ${[0, 1, 2, 3, 4].map((row) => wave(row, sea, level)).join('')}
  </svg>`;
  return sharp(Buffer.from(svg)).jpeg({ quality: 90 }).toBuffer();
}

module.exports = { seascape };
