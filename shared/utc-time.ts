/** Such as `2027-01-31 23:59 UTC`, for a message whose reader's time zone is not known. */
export function formatUtc(time: string | number): string {
  return new Date(time).toISOString().replace(/T(\d\d:\d\d).*/, ' $1 UTC');
}
