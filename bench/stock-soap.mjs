import { resolve } from 'node:path';
import soap from 'soap';
import { AUTHENTICATION } from '../dist/authminder/messages/operations.js';
import { wsdlOf } from '../dist/authminder/soap/wsdl.js';

const folder = process.env.AUTHMINDER_WSDL_DIR;

/** `soap` as its README uses it. Our WSDL is small and leaves replies untyped, which favours it. */
export async function stockSoap(endpoint) {
  const wsdl = folder ? resolve(folder, 'ArcotWebFortAuthSvc.wsdl') : wsdlOf(AUTHENTICATION);
  const client = await soap.createClientAsync(wsdl, { endpoint, forceSoap12Headers: true });
  return {
    getChallenge: async (request) => (await client.GetArcotIDChallengeAsync(request))[0],
    verifySignedChallenge: async (request) =>
      (await client.VerifyArcotIDSignedChallengeAsync(request))[0],
  };
}
