const { userName, password } = document.forms.login.elements;
const post = (body) =>
  fetch('/login', {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify(body),
  });

const client = new window.ArcotClient();
client.prefClientTypes = ['Javascript'];
client.write('arcot');
client.SetAttribute('StorageType', 'HD');
const { demoArcotid } = document.forms.login.dataset;
if (demoArcotid) client.ImportArcotID(demoArcotid, 'HD', 'alice');

async function logIn() {
  const { challenge, orgName } = await (await post({})).json();
  const signedChallenge = client.SignChallengeEx(
    challenge,
    userName.value,
    '',
    password.value,
    orgName,
  );
  if (!signedChallenge) return 'This device has no ArcotID for that user.';
  const { ok, status } = await post({ signedChallenge });
  if (ok) location.assign('/');
  return ok ? '' : status === 401 ? 'The login was refused.' : 'The service is down.';
}

document.forms.login.addEventListener('submit', async (event) => {
  event.preventDefault();
  document.getElementById('problem').textContent = await logIn().catch(
    () => 'The service is down.',
  );
});
