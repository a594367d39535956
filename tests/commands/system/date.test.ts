import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(String.raw`
  touch -d @5.123456789 a ; date -r a +%N
  date -Ins -d '2024-02-29'
  date -Ins -d '2024-02-29T13:45:10+0530'
  date -Is -d 2020-01-01T10+02
  date -Is -d '2020-01-01 10:00 K'
  date -Is -d '2020-01-01 10:00 Y'
  date -Ins -d '2024-02-29 13:45:10.25 -01:00'
  date -Ins -d 'Feb 29 2024 1pm'
  date -Ins -d '29 February 2024 12:30 am'
  date -Ins -d 'Thu, 29 Feb 2024 13:45:10 GMT'
  date -Ins -d 'Thu Feb 29 13:45:10 PST 2024'
  date -Ins -d '2/29/24'
  date -Ins -d '2024/02/29 1:2'
  date -Ins -d '20240229'
  date -Ins -d '20240229 1345'
  date -Ins -d '29-feb-2024'
  date -Ins -d 'Feb 29, 2024'
  date -Ins -d '@1700000000.5'
  date -Ins -d '@-1.5'
  date -Ins -d '2024-01-31 +1 month'
  date -Ins -d '2024-03-01 -1 day'
  date -Ins -d '2024-03-01 3 weeks ago 2 hours'
  date -Ins -d '2024-03-01 12:00 UTC +90 minutes'
  date -Ins -d '2024-03-01 12:00 +1 day'
  date -Ins -d '2024-03-01 next year yesterday'
  date -Ins -d 'TZ="Asia/Tokyo" 2024-01-01 09:00'
  date -Ins -d '2024-01-01T00:00:00Z'
  date -Ins -d '1970-01-01 UTC 1700000000 seconds'
  date -Ins -d '2023-02-29'
  date -Ins -d 'soon'
  date -Ins -d '2024-01-01 2024-01-02'
  date -Ins -d '0099-01-01'
  date -r a
  date -R -d @0
  date -I -d @0
  date --rfc-3339=seconds -d @0
  date -f - +%s <1970-01-02\nbad\n
  date -r missing
  date -I -R
  date x
  env TZ=America/New_York date -d '2024-03-09 12:00 tomorrow'
  env TZ=America/New_York date -d '2024-03-10 02:30'
  env TZ=Europe/Paris date -d @1720000000 -u
  cal 2 2024
  cal 2024
  cal 9 1752
  cal -3 1 2000
  cal -m jan 1900
  cal -A 1 12 1
  cal 13 2000
  date -d '2020-01-01 noon'
  date -d '2020-1-1 10:00 AM EST'
  date -d '2020-06'
  date -d '2020-01-15 last day'
  date -d '2020-01-15 - 1 month + 2 days'
  date -d '2020-01-15+1day'
  date -d '2020-01-15 12:00:00 +0000 UTC'
  date -d '2020-01-15 monday'
  date -d 2020.01.15
  date -d '20200115T101010Z'
  date -d '2020-01-15_10:00'
  date -d '2020-01-15 24:00'
  date -d '2020-01-15 23:59:60'
`);

likeTheRealTools(
  `
  date -d '10:00 J'
  date -Ins -d '25:00'
  date '+%F %H' -d ''
  date '+%F %H' -d 'yesterday'
  date '+%F %H' -d 'tomorrow 9:00'
  date '+%F %H' -d 'monday'
  date '+%F %H' -d 'next friday'
  date '+%F %H' -d 'last sun'
  date '+%F %H' -d '2 days ago'
  date '+%F %H' -d 'next month'
  date '+%F %H' -d '1 fortnight'
  date -d '1 jan' +%F
  date -d 'jan 5 10:00' +%F%T
  date -d '10am' +%T
  date -d '15/Jan/2020'
  date -d 'Jan 2020'
  date -d 'Wed 15 Jan 2020 10:00:00 PM UTC'
  date -d '1 Jan 20'
  date -d 'January 15th, 2020'
`,
  { now: '2024-03-05 06:07:08' },
);
