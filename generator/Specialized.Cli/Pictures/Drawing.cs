using System.Text;
using System.Xml.Linq;
using SkiaSharp;
using static System.FormattableString;

namespace Specialized.Cli;

internal readonly record struct Pixel(double X, double Y);

/// <summary>How a shape is painted. The name becomes its SVG class.</summary>
internal sealed record Ink(string Name, string? Fill, string? Stroke, double Width = 1, double Opacity = 1);

/// <summary>Shapes and labels on a white page, which can be written as SVG or PNG.</summary>
internal sealed class Drawing(int width, int height)
{
    private const string TextColour = "#222222";
    private const int PngScale = 2;

    private readonly List<(Ink Ink, string Path)> _shapes = [(new Ink("page", "#ffffff", null), $"M0 0H{width}V{height}H0Z")];
    private readonly List<(string Text, Pixel At, double Anchor)> _labels = [];

    public void Polygon(Ink ink, params IEnumerable<Pixel> corners) =>
        _shapes.Add((ink, $"M{string.Join('L', corners.Select(corner => Invariant($"{corner.X:0.##} {corner.Y:0.##}")))}Z"));

    public void Dot(Ink ink, Pixel at, double radius)
    {
        string HalfCircle(double across) => Invariant($"a{radius} {radius} 0 1 0 {across} 0");
        _shapes.Add((ink, Invariant($"M{at.X - radius:0.##} {at.Y:0.##}{HalfCircle(2 * radius)}{HalfCircle(-2 * radius)}Z")));
    }

    /// <summary>Text on a baseline. The anchor is the share of its width that lies left of the point: 0, ½ or 1.</summary>
    public void Label(string text, Pixel at, double anchor = 0) => _labels.Add((text, at, anchor));

    public byte[] ToSvg()
    {
        XNamespace svg = "http://www.w3.org/2000/svg";
        var shapes = _shapes.GroupBy(shape => shape.Ink, shape => shape.Path).Select(group => new XElement(
            svg + "g",
            Attributes(("class", group.Key.Name), ("fill", group.Key.Fill ?? "none"), ("fill-opacity", group.Key.Opacity)),
            Attributes(("stroke", group.Key.Stroke ?? "none"), ("stroke-width", group.Key.Width)),
            group.Select(path => new XElement(svg + "path", Attributes(("d", path))))));
        var labels = _labels.Select(label => new XElement(
            svg + "text",
            Attributes(("x", Math.Round(label.At.X, 1)), ("y", Math.Round(label.At.Y, 1)),
                ("text-anchor", label.Anchor switch { 0 => "start", 1 => "end", _ => "middle" })),
            label.Text));
        var page = new XElement(
            svg + "svg",
            Attributes(("width", width), ("height", height), ("viewBox", $"0 0 {width} {height}"), ("stroke-linejoin", "round")),
            Attributes(("font-family", "sans-serif"), ("font-size", 13), ("fill", TextColour)),
            shapes,
            labels);
        return Encoding.UTF8.GetBytes(page + "\n");
    }

    public byte[] ToPng()
    {
        using var surface = SKSurface.Create(new SKImageInfo(width * PngScale, height * PngScale));
        using var paint = new SKPaint { IsAntialias = true, StrokeJoin = SKStrokeJoin.Round, StrokeCap = SKStrokeCap.Round };
        surface.Canvas.Scale(PngScale);
        var pen = new Ink("text", null, TextColour, 1.1);
        var lettering = _labels.Select(label => (Ink: pen, Path: PenFont.Path(label.Text, label.At, label.Anchor)));
        foreach (var (ink, data) in _shapes.GroupBy(shape => shape.Ink).SelectMany(group => group).Concat(lettering))
        {
            using var path = SKPath.ParseSvgPathData(data);
            var coats = new[] { (ink.Fill, SKPaintStyle.Fill, ink.Opacity), (ink.Stroke, SKPaintStyle.Stroke, 1) };
            foreach (var (colour, style, opacity) in coats)
            {
                if (colour is not null && path is not null)
                {
                    paint.Color = SKColor.Parse(colour).WithAlpha((byte)(255 * opacity));
                    paint.Style = style;
                    paint.StrokeWidth = (float)ink.Width;
                    surface.Canvas.DrawPath(path, paint);
                }
            }
        }

        using var image = surface.Snapshot();
        using var png = image.Encode(SKEncodedImageFormat.Png, 100);
        return png.ToArray();
    }

    private static IEnumerable<XAttribute> Attributes(params (string Name, object Value)[] pairs) =>
        pairs.Select(pair => new XAttribute(pair.Name, pair.Value));
}
