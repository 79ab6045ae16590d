using System.Globalization;
using System.Net;
using System.Reflection;
using System.Text;
using System.Xml.Linq;
using ScottPlot;
using ScottPlot.Plottables;
using SkiaSharp;

namespace Specialized.Cli;

/// <summary>A plot, and the size in pixels to draw it at.</summary>
internal sealed record Figure(Plot Plot, int Width, int Height);

/// <summary>The look that all plots share, and their forms: PNG, SVG, and SVG within a page.</summary>
internal static class Plots
{
    private const string Ink = "#212529";
    private const int FontSize = 13;
    private const int PngScale = 2;

    private static readonly SKTypeface Typeface = ReadTypeface();
    private static readonly string[] Colours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#888888"];
    private static readonly LinePattern[] Patterns = [LinePattern.Solid, new([7, 4], 0, "dashed"), new([2, 3], 0, "dotted")];

    /// <summary>An empty plot with these labels on its axes. It needs no font of the machine's.</summary>
    public static Plot Create(string across, string up)
    {
        Fonts.DefaultFontStyle = Typeface;
        var plot = new Plot();
        plot.XLabel(across, FontSize);
        plot.YLabel(up, FontSize);
        plot.Axes.Color(Color.FromHex(Ink));
        plot.Axes.Title.Label.FontSize = FontSize + 2;
        plot.Axes.Right.MinimumSize = 40;
        foreach (var axis in plot.Axes.GetAxes())
        {
            axis.TickLabelStyle.FontSize = FontSize;
            axis.MinorTickStyle.Color = Colors.Transparent;
        }

        plot.Grid.MajorLineColor = Colors.Gray.WithAlpha(0.25);
        plot.Legend.FontSize = FontSize;
        plot.Legend.FontColor = Color.FromHex(Ink);
        plot.Legend.BackgroundColor = Colors.Transparent;
        plot.Legend.ShadowColor = Colors.Transparent;
        plot.Legend.OutlineWidth = 0;
        plot.Legend.TightHorizontalWrapping = true;
        return plot;
    }

    /// <summary>Adds a line with a dot at each point. Its index, from 0, chooses its colour and dashes.</summary>
    public static Scatter AddLine(Plot plot, int index, double[] across, double[] up)
    {
        var line = plot.Add.Scatter(across, up, Color.FromHex(ColourOf(index)));
        line.LineWidth = 2;
        line.LinePattern = PatternOf(index);
        line.MarkerSize = 6;
        return line;
    }

    /// <summary>The lines' labels, in order, as HTML for report.css. There they wrap, and may be in any script.</summary>
    public static string HtmlLegend(IEnumerable<string> labels)
    {
        var items = labels.Select((label, index) =>
        {
            var border = $"2px {PatternOf(index).Name.ToLowerInvariant()} {ColourOf(index)}";
            return $"""<li><span style="border-top: {border}"></span> {WebUtility.HtmlEncode(label)}</li>""";
        });
        return $"""<ul class="legend">{string.Concat(items)}</ul>""";
    }

    /// <summary>An svg element for an HTML page, whose background and text colour it takes. Screen readers say the description.</summary>
    public static string InlineSvg(Figure figure, string description)
    {
        figure.Plot.FigureBackground.Color = Colors.Transparent;
        var svg = Render(figure);
        svg.SetAttributeValue("role", "img");
        svg.SetAttributeValue("aria-label", description);
        foreach (var paint in svg.Descendants().Attributes().Where(paint => paint.Value == Ink))
        {
            paint.Value = "currentColor";
        }

        return svg.ToString(SaveOptions.DisableFormatting);
    }

    /// <summary>The content of an SVG file. <see cref="PictureFile"/> writes this or <see cref="Png"/>, as a name asks.</summary>
    public static byte[] Svg(Figure figure) => Encoding.UTF8.GetBytes(Render(figure) + "\n");

    /// <summary>The content of a PNG file, at twice the figure's size.</summary>
    public static byte[] Png(Figure figure)
    {
        figure.Plot.ScaleFactor = PngScale;
        using var image = figure.Plot.GetImage(figure.Width * PngScale, figure.Height * PngScale);
        figure.Plot.ScaleFactor = 1;
        return image.GetImageBytes(ImageFormat.Png);
    }

    private static string ColourOf(int index) => Colours[index % Colours.Length];

    private static LinePattern PatternOf(int index) => Patterns[index / Colours.Length % Patterns.Length];

    private static XElement Render(Figure figure)
    {
        var svg = XElement.Parse(figure.Plot.GetSvgXml(figure.Width, figure.Height));
        svg.SetAttributeValue("viewBox", $"0 0 {figure.Width} {figure.Height}");
        svg.Descendants().Where(part => (string?)part.Attribute("stroke-opacity") == "0").Remove();
        foreach (var label in svg.Descendants(svg.Name.Namespace + "text").ToList())
        {
            AllowOtherFonts(label);
        }

        return svg;
    }

    /// <summary>Skia places each letter, which looks ragged in a viewer without the font. A start and a length suit any font.</summary>
    private static void AllowOtherFonts(XElement label)
    {
        using var font = new SKFont(Typeface, (float)label.Attribute("font-size")!) { Subpixel = true, Hinting = SKFontHinting.Slight };
        label.Value = label.Value.Trim();
        label.SetAttributeValue("x", label.Attribute("x")!.Value.Split(',')[0]);
        label.SetAttributeValue("y", label.Attribute("y")!.Value.Split(',')[0]);
        label.SetAttributeValue("textLength", font.MeasureText(label.Value).ToString("0.#", CultureInfo.InvariantCulture));
        label.SetAttributeValue("font-family", $"{Typeface.FamilyName}, sans-serif");
    }

    /// <summary>The font package holds its files in one resource: an index of names, offsets and sizes, and then their contents.</summary>
    private static SKTypeface ReadTypeface()
    {
        var package = Assembly.LoadFile(Path.Combine(AppContext.BaseDirectory, "Avalonia.Fonts.Inter.dll"));
        using var reader = new BinaryReader(package.GetManifestResourceStream("!AvaloniaResources")!);
        var contents = sizeof(int) + reader.ReadInt32();
        _ = reader.ReadInt32(); // The index's version.
        var (_, offset, size) = Enumerable.Range(0, reader.ReadInt32())
            .Select(_ => (Name: reader.ReadString(), Offset: reader.ReadInt32(), Size: reader.ReadInt32()))
            .First(file => file.Name == "/Assets/Inter-Regular.ttf");
        reader.BaseStream.Position = contents + offset;
        using var data = SKData.CreateCopy(reader.ReadBytes(size));
        return SKTypeface.FromData(data);
    }
}
