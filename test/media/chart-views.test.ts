import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { launchChromium } from '../../scripts/workbench/chromium.js';
import { openPreview, type Preview } from './preview-page.js';

// The rows of A take 4, 3, 1 and 0 cycles. Under blocks the two PEs work 7 and 1; under cyclic, 5 and 3.
const toy = `workload Toy {
  index m < 4, k < 4
  tensor A[4, 4]: int8 = [[1, 1, 1, 1], [1, 0, 1, 1], [0, 0, 1, 0], [0, 0, 0, 0]]
  tensor x[4]: int8
  tensor s[]: int8
  tensor y[4]: int16
  compute y[m] += A[m, k] * x[k] * s[]
}
architecture Pair {
  memory DRAM
  array pe[2] {
    memory RF(size: 16 B)
    unit MAC
  }
}
mapping Rows: Toy on Pair {
  keep A, x, s, y in DRAM
  parallel m over pe {
    keep A in RF
    for k {
      skip zero A
      run MAC
    }
  }
}`;

const large = `workload Large {
  index m < 100000, k < 100000
  tensor A[100000, 100000]: fp32 = uniform(density: 0.000001)
  tensor y[100000]: fp32
  compute y[m] += A[m, k]
}
architecture Grid { array row[32], col[32] { unit MAC } }
mapping Rows: Large on Grid {
  parallel m over row, col {
    for k {
      skip zero A
      run MAC
    }
  }
}`;

let browser: Browser;
let preview: Preview;
beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser.close());

const texts = (selector: string) => expect.poll(() => preview.page.locator(selector).allTextContents());
const tooltip = () => texts('.tooltip > div');
const lastRevealed = () => expect.poll(() => preview.revealedLines().at(-1));
const canvasOf = (name: string) => preview.page.getByRole('img', { name: `Non-zero pattern of ${name}` });

describe('on a toy design', () => {
  beforeAll(async () => {
    preview = await openPreview(browser, toy, { view: 'balance', width: 900, height: 900 });
  });
  afterAll(() => preview.close());

  it('Load balance shows the work of each PE, and a bar leads to its loop', async () => {
    await preview.showView('balance');
    await texts('.ratio b').toEqual(['1.75×']);
    await preview.page.getByRole('group', { name: 'Work per PE' }).focus();
    await preview.page.keyboard.press('End');
    await tooltip().toEqual(['pe 1', '1 cycle of work, 0.25× the mean']);
    await preview.page.keyboard.press('Enter');
    await lastRevealed().toBe('parallel m over pe {');
    const csv = await preview.exported('csv');
    for (const row of ['work_cycles_after,pe 0,7', 'rounds_by_overhead,75% to 80%,1', 'cycles,longest_first,4']) {
      expect(csv).toContain(row);
    }
  });

  it('Load balance applies another policy, and then shows before and after', async () => {
    await preview.showView('balance');
    await texts('.policies tr:has-text("cyclic") td').toEqual(['5', '', '1.40×', '80%', 'Apply']);
    await preview.page.getByRole('button', { name: 'Apply cyclic' }).click();
    await texts('.ratio b').toEqual(['1.75×', '1.25×']);
    expect(preview.text()).toContain('parallel m over pe balance cyclic {');
    await texts('.policies [aria-current="true"] th').toEqual(['cyclic']);
  });

  it('Architecture nests the parts, labels the traffic and marks the bottleneck', async () => {
    const { page } = preview;
    await preview.showView('architecture');
    // All 16 words of A go to the RF and are tested there; x is read for each of the 8 products.
    await texts('.traffic:has-text("A ")').toEqual(['A 16 B', 'A 16 B']);
    await texts('.traffic:has-text("x ")').toEqual(['x 8 B']);
    await texts('[data-part="memory:RF"] text').toEqual(['RF', '× 2', 'holds 4 B of 16 B', '25%']);
    await texts('.bottleneck .title').toEqual(['pe[2]']);
    const boxOf = async (part: string) => (await page.locator(`[data-part="${part}"] .frame`).boundingBox())!;
    const [dram, array, rf] = await Promise.all(['memory:DRAM', 'array:pe', 'memory:RF'].map(boxOf));
    expect(dram.y + dram.height).toBeLessThan(array.y);
    expect(Math.min(rf.x - array.x, rf.y - array.y, array.x + array.width - rf.x - rf.width)).toBeGreaterThan(0);
    expect(await preview.exported('csv')).toContain('RF,2,128,32,A,MAC,16,0,128');
    expect(await preview.exported('svg')).toContain('>holds 4 B of 16 B</text>');
  });

  it('Architecture links both ways, and keeps an array collapsed through an edit', async () => {
    const { page } = preview;
    await preview.showView('architecture');
    await preview.moveCursor('keep A in RF');
    await texts('.box.lit .title').toEqual(['RF']);
    await preview.moveCursor('parallel');
    await texts('.box.lit .title').toEqual(['pe[2]']);
    await page.locator('[data-part="memory:RF"]').click();
    await lastRevealed().toBe('memory RF(size: 16 B)');
    await page.getByRole('button', { name: 'Collapse pe[2]' }).press('Enter');
    await texts('.traffic:has-text("A ")').toEqual(['A 16 B']);
    await preview.replace('A[4, 4]: int8', 'A[4, 4]: int16');
    await texts('.traffic:has-text("A ")').toEqual(['A 32 B']);
    await texts('.box .title').toEqual(['DRAM', 'pe[2]']);
    await preview.replace('A[4, 4]: int16', 'A[4, 4]: int8');
    await texts('.traffic:has-text("A ")').toEqual(['A 16 B']);
  });

  it('Tensors paints each element, and sizes the tile of the loop under the cursor', async () => {
    await preview.showView('tensors');
    await preview.moveCursor('compute');
    await texts('.card h2').toEqual(['A[4, 4]', 'x[4]', 's[]', 'y[4] output']);
    const painted = () =>
      canvasOf('A').evaluate((canvas: HTMLCanvasElement) => {
        const middles = [1, 3, 5, 7].map((eighth) => (eighth * canvas.width) / 8);
        const inkAt = (x: number, y: number) => canvas.getContext('2d')!.getImageData(x, y, 1, 1).data[3] / 255;
        return middles.map((y) => middles.map((x) => inkAt(x, y)).join(''));
      });
    await expect.poll(painted).toEqual(['1111', '1011', '0010', '0000']);
    await canvasOf('A').hover({ position: { x: 70, y: 42 } });
    await tooltip().toEqual(['A[1, 2]', 'non-zero']);
    await preview.moveCursor('parallel');
    await texts('.ranges').toEqual(['m 0, k 0–3']);
    await texts('[aria-label="Tensor A"] .tile').toEqual(['Tile: 4 of 4 non-zero (100%)']);
    // As a bitmask, A is 8 words and 16 bits, and its first row 4 words and 4 bits.
    await texts('[aria-label="Tensor A"] tr:has-text("bitmask") td').toEqual(['80 bits', '36 bits', '']);
    expect(await preview.exported('csv')).toContain('A,tile,4,4,bitmask,36,4');
  });

  it('Tensors lets other ranks make the rows', async () => {
    await preview.showView('tensors');
    await preview.page.getByLabel('Rows of A').selectOption('One row');
    await preview.settle();
    const { width } = (await canvasOf('A').boundingBox())!;
    await canvasOf('A').click({ position: { x: (5.5 * width) / 16, y: 10 } });
    await lastRevealed().toContain('tensor A');
    await canvasOf('A').hover({ position: { x: (5.4 * width) / 16, y: 10 } });
    await tooltip().toEqual(['A[1, 1]', 'zero']);
  });
});

describe('on a 100,000-square matrix and 1,024 PEs, in a narrow column', () => {
  beforeAll(async () => {
    preview = await openPreview(browser, large, { view: 'tensors', width: 350, height: 700, theme: 'light' });
  });
  afterAll(() => preview.close());

  it('Tensors zooms down to one element, and stays there after a reload', async () => {
    await preview.showView('tensors');
    for (let step = 0; step < 14; step++) await canvasOf('A').press('+');
    await preview.reload();
    await texts('[aria-label="Tensor A"] .legend').toEqual(['non-zero']);
    const { width, height } = (await canvasOf('A').boundingBox())!;
    await canvasOf('A').hover({ position: { x: width / 2 + 14, y: height / 2 - 14 } });
    await tooltip().toEqual(['A[49999, 50000]', 'zero']);
  });

  it('no view is wider than the column', async () => {
    const drawn = { balance: '.policies', architecture: '.box', tensors: '.sizes table' } as const;
    for (const [view, selector] of Object.entries(drawn)) {
      await preview.showView(view as keyof typeof drawn);
      await preview.page.locator(selector).first().waitFor({ timeout: 120_000 });
      expect(await preview.page.locator('.view').evaluate((root) => root.scrollWidth - root.clientWidth)).toBe(0);
    }
  });
});
