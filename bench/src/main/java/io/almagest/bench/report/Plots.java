package io.almagest.bench.report;

import java.awt.Color;
import java.awt.Font;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.knowm.xchart.CategoryChart;
import org.knowm.xchart.HeatMapChart;
import org.knowm.xchart.VectorGraphicsEncoder;
import org.knowm.xchart.XYChart;
import org.knowm.xchart.internal.chartpart.Chart;
import org.knowm.xchart.style.AxesChartStyler;
import org.knowm.xchart.style.Styler;

/** SVG plots in one style. */
public final class Plots {
    /** Okabe and Ito's colours, which most colour-blind readers can tell apart. */
    private static final Color[] COLOURS = Stream.of(0xE69F00, 0x56B4E9, 0x0072B2, 0x009E73, 0xCC79A7)
            .map(Color::new)
            .toArray(Color[]::new);

    private static final Font FONT = new Font(Font.SANS_SERIF, Font.PLAIN, 12);

    /** What a plot and its axes are called. */
    public record Titles(String plot, String x, String y) {}

    private Plots() {}

    public static void lines(
            Path file, Titles titles, List<Double> x, Map<String, List<Double>> series, boolean logarithmic)
            throws IOException {
        XYChart chart = new XYChart(480, 360);
        series.forEach((name, y) -> chart.addSeries(name, x, y));
        chart.getStyler().setYAxisLogarithmic(logarithmic).setYAxisDecimalPattern("#,###");
        chart.getStyler().setMarkerSize(5);
        save(chart, titles, file);
    }

    public static void stackedBars(Path file, Titles titles, List<String> categories, Map<String, List<Double>> series)
            throws IOException {
        CategoryChart chart = new CategoryChart(480, 360);
        series.forEach((name, y) -> chart.addSeries(name, categories, y));
        chart.getStyler().setStacked(true).setYAxisDecimalPattern("#,###.#").setPlotGridVerticalLinesVisible(false);
        save(chart, titles, file);
    }

    /** Shades from black at 0 to white at 1. The values are indexed by x, then y. */
    public static void heat(Path file, Titles titles, List<Double> axis, double[][] values) throws IOException {
        HeatMapChart chart = new HeatMapChart(430, 400);
        List<Number[]> cells = new ArrayList<>();
        for (int x = 0; x < axis.size(); x++) {
            for (int y = 0; y < axis.size(); y++) {
                cells.add(new Number[] {x, y, values[x][y]});
            }
        }
        List<String> labels = axis.stream().map(String::valueOf).toList();
        chart.addSeries("accuracy", labels, labels, cells);
        chart.getStyler()
                .setRangeColors(new Color[] {Color.BLACK, Color.WHITE})
                .setMin(0)
                .setMax(1)
                .setPlotContentSize(1);
        chart.getStyler().setPlotGridLinesVisible(false).setAxisTicksVisible(false);

        save(chart, titles, file);
    }

    private static void save(Chart<? extends AxesChartStyler, ?> chart, Titles titles, Path file) throws IOException {
        chart.setTitle(titles.plot());
        chart.setXAxisTitle(titles.x());
        chart.setYAxisTitle(titles.y());
        AxesChartStyler style = chart.getStyler();
        style.setSeriesColors(COLOURS).setChartBackgroundColor(Color.WHITE);
        style.setLocale(Locale.ROOT);
        style.setChartTitleFont(FONT.deriveFont(Font.BOLD, 13))
                .setLegendFont(FONT)
                .setLegendBorderColor(Color.WHITE);
        style.setAxisTitleFont(FONT).setAxisTickLabelsFont(FONT);
        if (!(chart instanceof HeatMapChart)) {
            style.setLegendPosition(Styler.LegendPosition.OutsideS).setLegendLayout(Styler.LegendLayout.Horizontal);
        }
        try (OutputStream out = Files.newOutputStream(file)) {
            VectorGraphicsEncoder.saveVectorGraphic(chart, out, VectorGraphicsEncoder.VectorGraphicsFormat.SVG);
        }
    }
}
