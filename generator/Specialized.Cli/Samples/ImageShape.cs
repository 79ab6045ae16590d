namespace Specialized.Cli;

/// <summary>How the numbers of a grey or colour image are laid out.</summary>
internal sealed record ImageShape(int Height, int Width, int Channels, bool ChannelsFirst = false)
{
    public const int Colours = 3;

    private const int LeastSide = Colours + 1;

    /// <summary>A flat input as small as a lesser square is more likely a list of features.</summary>
    private const int LeastFlatSide = 8;

    public int Size => Height * Width * Channels;

    /// <summary>The shape of a network's input, without the axes of extent 1. Several inputs count as one flat one.</summary>
    public static int[] AxesOf(Graph graph) => graph.Inputs is [var only] ? Squeezed(only.Shape) : [graph.InputCount];

    public static int[] Squeezed(int[] shape) => Array.FindAll(shape, extent => extent != 1);

    /// <summary>The image that a shape can only be, or null.</summary>
    public static ImageShape? StatedBy(int[] shape) => Squeezed(shape) switch
    {
        [>= LeastSide and var height, >= LeastSide and var width] => new(height, width, 1),
        [Colours, var height, not Colours and var width] => new(height, width, Colours, ChannelsFirst: true),
        [not Colours and var height, var width, Colours] => new(height, width, Colours),
        _ => null,
    };

    /// <summary>How to draw a network's input, or null. A flat one is drawn if it fills a square. No verdict depends on this.</summary>
    public static ImageShape? ToDraw(Graph graph, bool? channelsFirst = null)
    {
        var axes = AxesOf(graph);
        var channels = channelsFirst is null ? 1 : Colours;
        var side = (int)Math.Sqrt(graph.InputCount / channels);
        var square = new ImageShape(side, side, channels, channelsFirst ?? false);
        var isSquare = graph.Inputs.Length <= 1 && axes.Length == 1 && side >= LeastFlatSide && square.Size == graph.InputCount;
        return isSquare ? square : StatedBy(axes);
    }

    public int IndexOf(int pixel, int channel) => ChannelsFirst ? channel * Height * Width + pixel : pixel * Channels + channel;

    /// <summary>The same image with its channels on the other side.</summary>
    public double[] Transposed(double[] values)
    {
        var other = this with { ChannelsFirst = !ChannelsFirst };
        var moved = new double[values.Length];
        for (var pixel = 0; pixel < Height * Width; pixel++)
        {
            for (var channel = 0; channel < Channels; channel++)
            {
                moved[other.IndexOf(pixel, channel)] = values[IndexOf(pixel, channel)];
            }
        }

        return moved;
    }
}
