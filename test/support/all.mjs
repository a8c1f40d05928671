// Loaded first by `npm run test:all`, since a script cannot set a variable on every system.
process.env.TEST_ALL = '1';
