import { MemoryChallengeStore, Strategy } from 'passport-arcotid';
import { login } from 'passport-arcotid/browser';
import { ArcotClient, startAuthMinder } from 'passport-arcotid/testing';
import logIn from './login.cjs';

logIn({ MemoryChallengeStore, Strategy }, { ArcotClient, startAuthMinder }, { login }).then(
  console.log,
);
