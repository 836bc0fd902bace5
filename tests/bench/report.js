'use strict';

const percentile = (values, share) =>
  values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];
const median = (values) => percentile(values, 0.5);

/** The median, with the least and the greatest. */
function spread(values, digits = 2) {
  const [middle, least, most] = [median(values), Math.min(...values), Math.max(...values)].map(
    (value) => value.toFixed(digits),
  );
  return values.length > 1 ? `${middle} (${least} to ${most})` : middle;
}

function row(measure, figure, target, holds) {
  console.log(`${holds ? 'met   ' : 'MISSED'}  ${measure}: ${figure} (target: ${target})`);
  if (!holds) process.exitCode = 1;
}

/** Each pair was measured in turn, so that a change in the machine's speed touches both of its sides. */
function ratioRow(measure, pairs, unit, { atMost = Infinity, atLeast = 0 }) {
  const ratios = pairs.map(([one, other]) => one / other);
  const sides = [0, 1].map((side) => `${spread(pairs.map((pair) => pair[side]))} ${unit}`);
  row(
    measure,
    `${spread(ratios)} times, ${sides.join(' against ')}`,
    atLeast ? `at least ${atLeast}` : `at most ${atMost}`,
    median(ratios) >= atLeast && median(ratios) <= atMost,
  );
}

module.exports = { median, percentile, ratioRow, row, spread };
