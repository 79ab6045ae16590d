namespace Specialized.Cli;

/// <summary>Where --picture asks for a plot, in the format that its extension names.</summary>
internal sealed record PictureFile(string Path, bool IsPng)
{
    public static PictureFile Of(FlagValue value) => System.IO.Path.GetExtension(value.Text).ToUpperInvariant() switch
    {
        ".PNG" => new(value.Text, IsPng: true),
        ".SVG" => new(value.Text, IsPng: false),
        _ => throw value.Refusal("a file whose name ends in .svg or .png"),
    };

    public void Write(Figure figure) => OutputFile.Write(Path, IsPng ? Plots.Png(figure) : Plots.Svg(figure));
}
