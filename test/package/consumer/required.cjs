const logIn = require('./login.cjs');

logIn(
  require('passport-arcotid'),
  require('passport-arcotid/testing'),
  require('passport-arcotid/browser'),
).then(console.log);
