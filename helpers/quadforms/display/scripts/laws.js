// The little numerics that the players need. The tests hold it to the package.
const range = (count, entry) => Array.from({ length: count }, (_, i) => entry(i));
const sum = (values) => values.reduce((total, value) => total + value, 0);
const dot = (a, b) => a.reduce((total, value, i) => total + value * b[i], 0);
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

// Standard normal numbers from a fixed seed, so that a page always opens the same.
function normals(seed) {
  const uniform = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

function matrix(size, entry) {
  return range(size, (i) => {
    const row = new Float64Array(size);
    for (let j = 0; j < size; j++) row[j] = entry(i, j);
    return row;
  });
}

// The correlation of two displacements of fBm over `lag` steps, 0 to `count` − 1 apart.
function correlations(count, hurst, lag) {
  const power = (j) => Math.abs(j) ** (2 * hurst);
  return range(count, (j) => (power(j / lag + 1) + power(j / lag - 1)) / 2 - power(j / lag));
}

// A function from N independent normal numbers to the N positions of fBm.
function fbm(N, hurst) {
  const rho = correlations(N, hurst, 1);
  const L = matrix(N, (i, j) => rho[Math.abs(i - j)]); // becomes its Cholesky factor
  for (let i = 0; i < N; i++) {
    for (let j = 0; j <= i; j++) {
      for (let k = 0; k < j; k++) L[i][j] -= L[i][k] * L[j][k];
      L[i][j] = j < i ? L[i][j] / L[j][j] : Math.sqrt(L[i][i]);
    }
  }
  return (white, x = 0) => L.map((row, i) => (x += dot(white.slice(0, i + 1), row)));
}

// The squared displacements of a trajectory, over their true mean.
const squares = (x, hurst, lag) => x.slice(lag).map((later, t) => (later - x[t]) ** 2 / lag ** (2 * hurst));

// Eigenvalues of a symmetric matrix, which is overwritten: reflections leave three
// diagonals, and shifted QR steps then remove the outer two.
function eigenvalues(A) {
  const n = A.length;
  const [e, p] = [new Float64Array(n), new Float64Array(n)];
  for (let m = n - 1; m > 0; m--) {
    const v = A[m].slice(0, m);
    e[m] = (v[m - 1] > 0 ? -1 : 1) * Math.hypot(...v);
    v[m - 1] -= e[m];
    const half = dot(v, v) / 2;
    if (half < 1e-200) continue;
    for (let i = 0; i < m; i++) {
      let total = 0;
      for (let j = 0, row = A[i]; j < m; j++) total += row[j] * v[j];
      p[i] = total / half;
    }
    const along = dot(v, p) / (2 * half);
    for (let i = 0; i < m; i++) p[i] -= along * v[i];
    for (let i = 0; i < m; i++) {
      for (let j = 0, row = A[i]; j < m; j++) row[j] -= v[i] * p[j] + p[i] * v[j];
    }
  }
  const d = A.map((row, i) => row[i]);
  for (let m = n - 1; m > 0; m--) {
    for (let round = 0; round < 50 && Math.abs(e[m]) > 1e-14; round++) {
      const gap = (d[m - 1] - d[m]) / 2;
      let x = d[0] - d[m] + e[m] ** 2 / (gap + (gap < 0 ? -1 : 1) * Math.hypot(gap, e[m]));
      let z = e[1];
      for (let k = 0; k < m; k++) {
        const r = Math.sqrt(x * x + z * z);
        const c = r ? x / r : 1, s = r ? z / r : 0;
        const moved = s * (s * (d[k + 1] - d[k]) + 2 * c * e[k + 1]);
        if (k) e[k] = r;
        x = e[k + 1] = c * s * (d[k + 1] - d[k]) + (c * c - s * s) * e[k + 1];
        d[k] += moved;
        d[k + 1] -= moved;
        if (k + 1 < m) (z = s * e[k + 2]), (e[k + 2] *= c);
      }
    }
  }
  return d;
}

// The TA MSD over its mean is the sum of these weights times independent squares.
// Each eigenvector is even or odd in time, so two problems of half the size will do.
function msdWeights(N, hurst, lag) {
  const K = N - lag;
  const rho = correlations(K, hurst, lag);
  const share = (i) => (2 * i === K - 1 ? Math.SQRT1_2 : 1); // the middle is its own mirror image
  const half = (size, sign) => matrix(size, (i, j) => share(i) * share(j) * (rho[Math.abs(i - j)] + sign * rho[K - 1 - i - j]));
  return [half(Math.ceil(K / 2), 1), half(Math.floor(K / 2), -1)].flatMap(eigenvalues).map((value) => value / K);
}

// The density or the cdf of such a sum at z > 0. The Laplace transform is summed up a
// vertical line, where its terms alternate, and the last partial sums are averaged.
function law(weights, z, isCumulative = false) {
  const shift = 9.2 / z;
  const partial = [0];
  for (let k = 0; k < 48; k++) {
    const height = (Math.PI * k) / z;
    let re = 1, im = 0, turns = 0, logScale = 0;
    for (const weight of weights) {
      const a = 1 + 2 * weight * shift, b = 2 * weight * height, next = re * b + im * a;
      if (im < 0 && next >= 0) turns++; // the square root needs the whole angle
      re = re * a - im * b;
      im = next;
      if (re * re + im * im > 1e200) (re /= 1e100), (im /= 1e100), (logScale += Math.log(1e100));
    }
    let angle = (Math.atan2(im, re) + 2 * Math.PI * (turns + (im < 0))) / 2;
    let size = Math.exp(shift * z - (Math.log(Math.hypot(re, im)) + logScale) / 2) / z;
    if (isCumulative) (angle += Math.atan2(height, shift)), (size /= Math.hypot(shift, height));
    partial.push(partial[k] + (k ? (-1) ** k : 0.5) * size * Math.cos(angle));
  }
  let last = partial.slice(-12);
  while (last.length > 1) last = last.slice(1).map((value, i) => (value + last[i]) / 2);
  return last[0];
}

function quantile(weights, probability) {
  let [low, high] = [1e-4, 8];
  let [below, above] = [0, 1];
  for (let round = 0; round < 11; round++) {
    const z = Math.sqrt(low * high);
    const cdf = law(weights, z, true);
    cdf < probability ? ([low, below] = [z, cdf]) : ([high, above] = [z, cdf]);
  }
  return low + ((high - low) * (probability - below)) / (above - below); // straight, over so short a stretch
}
