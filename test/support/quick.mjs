// Loaded first by `npm run test:quick`. See `describeNeeding`.
process.env.QUICK = '1';
