package io.almagest.bench.data;

import io.almagest.index.SpaceSettings;
import io.almagest.index.Spaces;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.IntBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.imageio.ImageIO;

/** Histograms and signatures of random crops of the twelve nature photographs in Debian's mate-backgrounds. */
public final class Photographs {
    private static final int LEVELS = 4;
    private static final int BINS = LEVELS * LEVELS * LEVELS;
    private static final int CENTROIDS = 16;
    private static final int FEATURES = 5;
    private static final int GRID = 16;
    private static final int KMEANS_ITERATIONS = 5;

    private record Photograph(int width, int height, IntBuffer pixels) {}

    private final List<Photograph> photographs = new ArrayList<>();

    public Photographs() throws IOException {
        try (Stream<Path> files =
                Files.list(DebianDatasets.installed("/usr/share/backgrounds/mate/nature", "mate-backgrounds"))) {
            for (Path file : files.sorted().toList()) {
                BufferedImage image = ImageIO.read(file.toFile());
                photographs.add(new Photograph(
                        image.getWidth(),
                        image.getHeight(),
                        IntBuffer.wrap(
                                image.getRGB(0, 0, image.getWidth(), image.getHeight(), null, 0, image.getWidth()))));
            }
        }
    }

    /** The paper's matrix: 1 − d/dmax for the distance d between two bins' colours. */
    public static double[][] colourMatrix() {
        double[][] matrix = new double[BINS][BINS];
        for (int i = 0; i < BINS; i++) {
            for (int j = 0; j < BINS; j++) {
                double square = 0;
                for (int channel = 1; channel < BINS; channel *= LEVELS) {
                    int difference = i / channel % LEVELS - j / channel % LEVELS;
                    square += difference * difference;
                }
                matrix[i][j] = 1 - Math.sqrt(square / 3) / (LEVELS - 1);
            }
        }
        return matrix;
    }

    /** Colour histograms of 64 bins, four levels to a channel, under the quadratic form of {@link #colourMatrix}. */
    public Dataset histograms(int objects, int queries, long seed) {
        Space space = Spaces.BUILT_IN.create(SpaceSettings.of("quadratic-form").withMatrix(colourMatrix()));
        return Dataset.split(
                space,
                crops(objects + queries, 2 * GRID, seed, pixels -> {
                    float[] histogram = new float[BINS];
                    for (float[] pixel : pixels) {
                        histogram[(level(pixel[2]) * LEVELS + level(pixel[3])) * LEVELS + level(pixel[4])] +=
                                1f / pixels.length;
                    }
                    return new Datum.Dense(histogram);
                }),
                queries);
    }

    private static int level(float channel) {
        return Math.min(LEVELS - 1, (int) (channel * LEVELS));
    }

    /** Signatures of 16 centroids of position and colour in the unit range, under the Gaussian similarity. */
    public Dataset signatures(int objects, int queries, double alpha) {
        return Dataset.split(gaussian(alpha), crops(objects + queries, GRID, 1, Photographs::kMeansSignature), queries);
    }

    public static Space gaussian(double alpha) {
        return Spaces.BUILT_IN.create(
                SpaceSettings.of("sqfd").withSimilarity(io.almagest.index.kernel.Similarity.GAUSSIAN, alpha));
    }

    /** Each crop covers a tenth to a half of its photograph's height, and is sampled on a grid as (x, y, r, g, b). */
    private List<Datum> crops(int count, int grid, long seed, Function<float[][], Datum> describe) {
        return IntStream.range(0, count)
                .parallel()
                .mapToObj(crop -> {
                    SplittableRandom random = new SplittableRandom(seed << 32 | crop);
                    Photograph photograph = photographs.get(random.nextInt(photographs.size()));
                    int side = (int) (photograph.height() * random.nextDouble(0.1, 0.5));
                    int left = random.nextInt(photograph.width() - side);
                    int top = random.nextInt(photograph.height() - side);
                    float[][] pixels = new float[grid * grid][];
                    for (int i = 0; i < pixels.length; i++) {
                        int row = i / grid;
                        float x = (i % grid + 0.5f) / grid;
                        float y = (row + 0.5f) / grid;
                        int rgb = photograph
                                .pixels()
                                .get((top + (int) (y * side)) * photograph.width() + left + (int) (x * side));
                        pixels[i] = new float[] {
                            x, y, ((rgb >> 16) & 0xFF) / 255f, ((rgb >> 8) & 0xFF) / 255f, (rgb & 0xFF) / 255f
                        };
                    }
                    return describe.apply(pixels);
                })
                .toList();
    }

    /** Clusters the pixels by k-means, seeded from a 4 × 4 grid. */
    private static Datum kMeansSignature(float[][] pixels) {
        float[][] centroids = new float[CENTROIDS][];
        Arrays.setAll(centroids, c -> pixels[(c / 4 * 4 + 2) * GRID + c % 4 * 4 + 2].clone());
        float[] weights = new float[CENTROIDS];
        for (int round = 0; round < KMEANS_ITERATIONS; round++) {
            float[][] sums = new float[CENTROIDS][FEATURES];
            Arrays.fill(weights, 0);
            for (float[] pixel : pixels) {
                int nearest = nearest(pixel, centroids);
                weights[nearest] += 1f / pixels.length;
                for (int f = 0; f < FEATURES; f++) {
                    sums[nearest][f] += pixel[f] / pixels.length;
                }
            }
            for (int c = 0; c < CENTROIDS; c++) {
                for (int f = 0; f < FEATURES && weights[c] > 0; f++) {
                    centroids[c][f] = sums[c][f] / weights[c];
                }
            }
        }
        return new Datum.Signature(weights, centroids);
    }

    private static int nearest(float[] pixel, float[][] centroids) {
        int nearest = 0;
        float minDistance = Float.MAX_VALUE;
        for (int c = 0; c < CENTROIDS; c++) {
            float square = 0;
            for (int f = 0; f < FEATURES; f++) {
                square += (pixel[f] - centroids[c][f]) * (pixel[f] - centroids[c][f]);
            }
            nearest = square < minDistance ? c : nearest;
            minDistance = square < minDistance ? square : minDistance;
        }
        return nearest;
    }
}
