import { helpDesk, MemoryState, Strategy } from 'passport-arcotid';
import { login } from 'passport-arcotid/browser';
import { ArcotClient, startAuthMinder } from 'passport-arcotid/testing';
import logIn from './login.cjs';

logIn({ helpDesk, MemoryState, Strategy }, { ArcotClient, startAuthMinder }, { login }).then(
  console.log,
);
