namespace Specialized.Cli;

/// <summary>How a sample's numbers become the network's inputs.</summary>
/// <param name="Given">The layout of the samples, where they are images.</param>
/// <param name="Taken">The layout of the network's input, where it is an image.</param>
internal sealed record Arrangement(ImageShape? Given, ImageShape? Taken)
{
    public bool Transposes => Given is { Channels: > 1 } && Taken is not null && Given.ChannelsFirst != Taken.ChannelsFirst;

    /// <param name="path">The samples' file or folder.</param>
    /// <param name="source">The samples.</param>
    /// <param name="graph">The network.</param>
    /// <param name="channelsFirst">What --channels says of the side whose shape does not tell.</param>
    /// <exception cref="InputException">The shapes do not fit, or the order of the channels is open.</exception>
    public static Arrangement Between(string path, ISampleSource source, Graph graph, bool? channelsFirst)
    {
        var own = ImageShape.Squeezed(source.Shape);
        var wanted = ImageShape.AxesOf(graph);
        var given = source.Image ?? ImageShape.StatedBy(own);
        var taken = ImageShape.StatedBy(wanted);
        var shapes = $"a sample has the shape [{string.Join(',', own)}], and the network takes [{string.Join(',', wanted)}]";
        InputException Misfit() => new(path, null, $"{shapes}; save the samples in the network's shape");

        if (given is not null && taken is not null)
        {
            return (given with { ChannelsFirst = taken.ChannelsFirst }) == taken ? new(given, taken) : throw Misfit();
        }

        var fits = own.SequenceEqual(wanted) || own.Length <= 1 || wanted.Length <= 1;
        if ((given ?? taken) is not { } known)
        {
            return fits ? new(null, ImageShape.ToDraw(graph, channelsFirst)) : throw Misfit();
        }

        if (!fits)
        {
            throw Misfit();
        }

        if (known.Channels > 1 && channelsFirst is null)
        {
            var silent = given is null ? "a sample" : "the network's input";
            throw new InputException(path, null, $"{shapes}, so the order of the colours is open: give --channels first if {silent} "
                + "has all the red values first, or --channels last if it has each pixel's red, green and blue together");
        }

        var told = known with { ChannelsFirst = channelsFirst ?? false };
        return new(given ?? told, taken ?? told);
    }

    public double[] Apply(double[] values) => Transposes ? Given!.Transposed(values) : values;
}
