// The Gregorian calendar in arithmetic, for the years 0 to 9999. Reading and writing a page of times through `Date`'s
// own text takes several times as long. Years start in March here, so that a leap day is the last of its year.

/** In milliseconds. */
export const DAY = 86_400_000;

/** The days from the 1st of March of the year 0 to the end of 1969. */
const BEFORE_1970 = 719_468;

const daysInYears = (years: number): number => years * 365 + (years >> 2) - ((years / 100) | 0) + ((years / 400) | 0);

/** From March on, every five months have 153 days. */
const daysInMonths = (months: number): number => ((months * 153 + 2) / 5) | 0;

/** `month` and `day` count from 1. */
export const daysSince1970 = (year: number, month: number, day: number): number =>
  daysInYears(month > 2 ? year : year - 1) + daysInMonths((month + 9) % 12) + day - 1 - BEFORE_1970;

/** The reverse, as the number whose digits are `YYYYMMDD`. */
export function dateAfter(daysSince1970: number): number {
  const days = daysSince1970 + BEFORE_1970;
  let years = ((days + 2) / 365.2425) | 0;
  if (daysInYears(years) > days) years--;
  const dayOfYear = days - daysInYears(years);
  const months = ((dayOfYear * 5 + 2) / 153) | 0;
  const year = months < 10 ? years : years + 1;
  return year * 10_000 + (((months + 2) % 12) + 1) * 100 + dayOfYear - daysInMonths(months) + 1;
}
