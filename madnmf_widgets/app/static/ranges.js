// Ranges of cells, as [top, left, bottom, right] from 0, and their names as in a spreadsheet.

/**
 * @param {number} column
 * @returns {string}
 */
export function columnName(column) {
  return (column >= 26 ? columnName(Math.floor(column / 26) - 1) : "") + String.fromCharCode(65 + (column % 26));
}

/** @param {number[]} cell @param {number[]} otherCell */
export function spanning([row, column], [otherRow, otherColumn]) {
  return [
    Math.min(row, otherRow),
    Math.min(column, otherColumn),
    Math.max(row, otherRow),
    Math.max(column, otherColumn),
  ];
}

/** @param {number[]} range @param {number[]} cell */
export function holds([top, left, bottom, right], [row, column]) {
  return top <= row && row <= bottom && left <= column && column <= right;
}

/**
 * A range that reaches the last row is left open, so that it suits the longer files of a batch.
 * @param {number[]} range @param {number[]} shape
 */
export function rangeName([top, left, bottom, right], [rows, columns]) {
  const end = columnName(Math.min(right, columns - 1)) + (bottom >= rows - 1 ? "" : bottom + 1);
  return `${columnName(left)}${top + 1}:${end}`;
}
