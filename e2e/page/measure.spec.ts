import { responseOf } from '../../test/files/outcomes.js';
import { expect, test, type Visitor } from './visitor.js';

/** Makes the microphone hear the speakers, through a resonance of 9 dB at 120 Hz. */
async function openInRoom(visitor: Visitor) {
  await visitor.page.addInitScript(() => {
    const { connect } = AudioNode.prototype;
    let room: BiquadFilterNode;
    AudioNode.prototype.connect = function (this: AudioNode, ...args: unknown[]) {
      if (args[0] instanceof AudioDestinationNode && this.context instanceof AudioContext) {
        room ??= new BiquadFilterNode(this.context, { type: 'peaking', frequency: 120, Q: 2, gain: 9 });
        Reflect.apply(connect, this, [room]);
      }
      return Reflect.apply(connect, this, args);
    };
    navigator.mediaDevices.getUserMedia = async () =>
      new MediaStreamAudioDestinationNode(room.context as AudioContext).stream;
    const heard = () =>
      room.connect(new DelayNode(room.context, { delayTime: 0.02 })).connect(new GainNode(room.context));
    AudioContext.prototype.createMediaStreamSource = heard as never;
    window.MediaStreamAudioSourceNode = new Proxy(MediaStreamAudioSourceNode, { construct: heard });
  });
  await visitor.open();
  await visitor.press('Measure my room');
}

test('a room is measured, saved, and turned into a correction that cuts its resonance', async ({ visitor, page }) => {
  await openInRoom(visitor);
  const status = page.locator('#measure-status');
  await visitor.press('Check the level');
  await expect(status).toContainText('the level is good');
  await visitor.press('Play the sweep');
  await expect(status).toContainText('Saved in the list as My room 1', { timeout: 30_000 });
  await visitor.press('Make a correction');
  await expect(status).toContainText('Correction 1');
  await expect(page.locator('#measure-after')).toBeVisible();
  await visitor.press('Close');
  await page.locator('#fold summary').click();
  const { channels, sampleRate } = await visitor.download('Export WAV');
  const [at120, at2000] = [120, 2000].map((hz) => responseOf(channels[0], hz / sampleRate).db);
  expect(at120 - at2000).toBeCloseTo(-9, -0.3);
});

test('Escape stops the sweep, and leaves the dialog open', async ({ visitor, page }) => {
  await openInRoom(visitor);
  await visitor.press('Play the sweep');
  await visitor.speakers.expectSound();
  await page.keyboard.press('Escape');
  await expect(page.locator('#measure-status')).toHaveText('Stopped.');
  await visitor.speakers.expectSilence();
  await expect(page.locator('#measure')).toBeVisible();
});
