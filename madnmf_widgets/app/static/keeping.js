// The visitor's work, in the tab's session storage: the document, and each upload under its digest.
// A browser may refuse storage, or more of it, at any call.

const DOCUMENT = `madnmf ${location.pathname}`;
const FILE = `${DOCUMENT} file `;

/** @type {string[] | undefined} The files of the document, if that is kept. */
let needed;

function digests() {
  const keys = Object.keys(sessionStorage).filter((key) => key.startsWith(FILE));
  return keys.map((key) => key.slice(FILE.length));
}

/** @param {() => void} action */
function succeeds(action) {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}

/** What an earlier page in this tab left. */
export function kept() {
  /** @type {{kept: string | null, files: Record<string, string | null>}} */
  const work = { kept: null, files: {} };
  succeeds(() => {
    work.kept = sessionStorage.getItem(DOCUMENT);
    for (const digest of digests()) work.files[digest] = sessionStorage.getItem(FILE + digest);
  });
  return work;
}

/** Whether a reload would bring back all the work. */
export const holdsAll = () => needed !== undefined && !lacking(needed).length;

/**
 * Files that the document no longer names are dropped. Returns whether the browser took it.
 * @param {string} text
 * @param {string[]} files
 */
export function keep(text, files) {
  const isKept = succeeds(() => {
    for (const digest of digests()) if (!files.includes(digest)) sessionStorage.removeItem(FILE + digest);
    sessionStorage.removeItem(DOCUMENT); // or, if this one is refused, an older one would pass for it
    sessionStorage.setItem(DOCUMENT, text);
  });
  needed = isKept ? files : undefined;
  return isKept;
}

/** @param {string[]} files */
export function lacking(files) {
  return files.filter((digest) => !succeeds(() => sessionStorage[FILE + digest].length));
}

/**
 * Only if that leaves the document room to grow.
 * @param {string} digest
 * @param {string} packed
 */
export function keepFile(digest, packed) {
  return succeeds(() => {
    sessionStorage.setItem(`${DOCUMENT} room`, "x".repeat(300_000));
    try {
      sessionStorage.setItem(FILE + digest, packed);
    } finally {
      sessionStorage.removeItem(`${DOCUMENT} room`);
    }
  });
}
