package io.almagest.index;

import static io.almagest.index.Fixture.space;
import static io.almagest.index.Fixture.vector;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.almagest.index.kernel.Similarity;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Space;
import io.almagest.index.space.vector.CovarianceEstimate;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Reference distances against values worked out by hand, and the settings that are refused. */
class SpacesTest {
    private static double distance(Space space, Datum a, Datum b) {
        return space.distance(space.point(a), space.point(b));
    }

    private static double[] row(double... entries) {
        return entries;
    }

    @Test
    void weightsMultiplyTheSquares() {
        assertThat(distance(space("weighted-euclidean", row(4, 0, 9)), vector(0, 0, 0), vector(2, 7, 1)))
                .isEqualTo(5);
    }

    @Test
    void cosineAndAngleAreExactAtTheirLandmarks() {
        Space cosine = space("cosine");
        Space angular = space("angular");

        assertThat(distance(cosine, vector(1, 2, 3), vector(3, 6, 9))).isZero();
        assertThat(distance(cosine, vector(1, 1, 0), vector(0, 0, 7))).isEqualTo(1);
        assertThat(distance(cosine, vector(1, 2, 3), vector(-1, -2, -3))).isEqualTo(2);
        assertThat(distance(cosine, vector(1, 2, 2), vector(3, 4, 0))).isCloseTo(1 - 11 / 15.0, within(1e-15));
        assertThat(distance(angular, vector(1, 1, 0), vector(0, 0, 7))).isEqualTo(Math.PI / 2);
        assertThat(distance(angular, vector(1, 2, 3), vector(-1, -2, -3))).isEqualTo(Math.PI);
        assertThat(distance(angular, vector(1, 0, 0), vector(1, 0x1p-40, 0)))
                .isCloseTo(0x1p-40, withinPercentage(1e-9));
    }

    @Test
    void aSingularMatrixIsAPseudometric() {
        Space space = space("quadratic-form", row(1, 1), row(1, 1));

        assertThat(distance(space, vector(1, 0), vector(0, 1))).isZero();
        assertThat(distance(space, vector(0, 0), vector(1, 2))).isEqualTo(3);
        assertThat(space.notices()).singleElement().asString().contains("singular");
    }

    @Test
    void aTinyMatrixIsAMetric() {
        Space space = space("quadratic-form", row(2e-9, 1e-9), row(1e-9, 2e-9));

        assertThat(distance(space, vector(0, 0), vector(1, 1))).isCloseTo(Math.sqrt(6e-9), withinPercentage(1e-12));
        assertThat(space.notices()).isEmpty();
    }

    @Test
    void anAsymmetricMatrixIsSymmetrised() {
        assertThat(distance(space("quadratic-form", row(2, 1), row(0, 2)), vector(0, 0), vector(1, 1)))
                .isEqualTo(Math.sqrt(5));
    }

    @Test
    void mahalanobisInvertsTheCovariance() {
        assertThat(distance(space("mahalanobis", row(4, 0), row(0, 1)), vector(0, 0), vector(2, 0)))
                .isEqualTo(1);
        assertThat(distance(space("mahalanobis", row(2, 1), row(1, 2)), vector(0, 0), vector(1, -1)))
                .isCloseTo(Math.sqrt(2), within(1e-14));
    }

    @Test
    void theRankOfACovarianceDoesNotDependOnUnits() {
        Space space = space("mahalanobis", row(2e20, 1), row(1, 2e-20));

        assertThat(space.notices()).isEmpty();
        assertThat(distance(space, vector(0, 0), vector(1e10, -1e-10))).isCloseTo(Math.sqrt(2), within(1e-6));
    }

    @Test
    void anEstimatedCovarianceIgnoresConstantAndDependentColumns() {
        CovarianceEstimate estimate = new CovarianceEstimate(3);
        Stream.of(1, 2, 3, 6).forEach(x -> estimate.add(new float[] {1e6f + x, 0.1f, 2f * x}));
        Space space = space("mahalanobis", estimate.covariance());

        assertThat(estimate.covariance()[0]).containsExactly(row(14 / 3.0, 0, 28 / 3.0), within(1e-9));
        assertThat(space.notices()).singleElement().asString().contains("2 of 3 directions", "ignored");
        assertThat(distance(space, vector(0, 0, 0), vector(1, 99, 2))).isCloseTo(Math.sqrt(3 / 14.0), within(1e-9));
    }

    static Stream<Arguments> refusedSettings() {
        SpaceSettings form = SpaceSettings.of("quadratic-form");
        return Stream.of(
                Arguments.of(form.withMatrix(new double[][] {{1, 2}, {2, 1}}), "not positive semi-definite"),
                Arguments.of(
                        form.withMatrix(new double[][] {{1, -.9, -.9}, {-.9, 1, -.9}, {-.9, -.9, 1}}), "eigenvalue"),
                Arguments.of(form.withMatrix(new double[][] {{0, 1}, {1, 1}}), "not positive semi-definite"),
                Arguments.of(form.withMatrix(new double[][] {{1, -1}}), "diagonal entry 1 is -1"),
                Arguments.of(form.withMatrix(new double[][] {{0, 0}}), "all zero"),
                Arguments.of(form.withMatrix(new double[][] {{1, 0}, {0}}), "must be square"),
                Arguments.of(form.withMatrix(new double[][] {{1, Double.NaN}}), "NaN at row 0, column 1"),
                Arguments.of(form, "needs a matrix"),
                Arguments.of(SpaceSettings.of("mahalanobis"), "mahalanobis needs a covariance matrix"),
                Arguments.of(SpaceSettings.of("minkowski"), "minkowski needs its exponent p"),
                Arguments.of(SpaceSettings.of("cosine").withP(2), "cosine takes no p; that is for minkowski"),
                Arguments.of(
                        SpaceSettings.of("cosine").withP(2).withMatrix(new double[][] {{1, 1}}),
                        "cosine takes no matrix; that is for weighted-euclidean, quadratic-form, mahalanobis"),
                Arguments.of(
                        SpaceSettings.of("minkowski").withP(3).withSimilarity(Similarity.MINUS, null),
                        "minkowski takes no similarity or alpha; that is for sqfd"),
                Arguments.of(
                        new SpaceSettings("hamming", new double[0][], null, null, 2.0),
                        "hamming takes no similarity or alpha; that is for sqfd"),
                Arguments.of(SpaceSettings.of("sqfd").withSimilarity(Similarity.MINUS, 1.0), "minus takes no alpha"),
                Arguments.of(SpaceSettings.of("sqfd").withSimilarity(Similarity.GAUSSIAN, 0.0), "alpha is 0"),
                Arguments.of(SpaceSettings.of("l2"), "choose one of euclidean"));
    }

    @ParameterizedTest
    @MethodSource("refusedSettings")
    void badSettingsAreRefusedWithTheCause(SpaceSettings settings, String cause) {
        assertThatThrownBy(() -> Spaces.BUILT_IN.create(settings))
                .isInstanceOf(InvalidInputException.class)
                .hasMessageContaining(cause);
    }

    @Test
    void parametersAreImmutableAndNullUnsetsOne() {
        DistanceParameters cubic = DistanceParameters.NONE.with(DistanceParameters.P, 3.0);
        DistanceParameters linear = cubic.with(DistanceParameters.P, 1.0);

        assertThat(distance(Spaces.BUILT_IN.create("minkowski", cubic), vector(0, 0, 0), vector(3, 4, 5)))
                .isCloseTo(6, within(1e-14));
        assertThat(distance(Spaces.BUILT_IN.create("minkowski", linear), vector(0, 0, 0), vector(3, 4, 5)))
                .isEqualTo(12);
        assertThat(Spaces.BUILT_IN
                        .create("cosine", cubic.with(DistanceParameters.P, null))
                        .name())
                .isEqualTo("cosine");
    }

    @Test
    void aPluginTakesNoParameters() {
        Spaces spaces = new Spaces(List.of(new TestDistance("mine", Geometry.METRIC, (a, b) -> 0)));

        assertThatThrownBy(() -> spaces.create("mine", DistanceParameters.NONE.with(DistanceParameters.P, 3.0)))
                .hasMessage("mine takes no p; that is for minkowski");
    }

    @Test
    void badVectorsAreRefusedWithThePosition() {
        Space cosine = space("cosine");

        assertThatThrownBy(() -> cosine.point(vector(Double.NaN, 1))).hasMessageContaining("position 0 is NaN");
        assertThatThrownBy(() -> cosine.point(vector(0, 1.79e308))).hasMessageContaining("position 1 is Infinity");
        assertThatThrownBy(() -> space("mahalanobis", row(1, 1)).point(vector(1, 2, 3)))
                .hasMessageContaining("dimension is 2");
        assertThatThrownBy(() -> cosine.point(vector(0, -0.0))).hasMessageContaining("all zeros");
    }
}
