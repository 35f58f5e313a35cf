// A service worker has no Web Audio, so the sound is made in a page of the extension.
chrome.action.onClicked.addListener(() => chrome.tabs.create({ url: 'index.html' }));
