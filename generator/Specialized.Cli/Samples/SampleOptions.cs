namespace Specialized.Cli;

/// <summary>What the command line says of the samples.</summary>
/// <param name="Path">A table, a NumPy file or a folder of images.</param>
/// <param name="LabelsPath">Labels that stand in for the samples' own.</param>
/// <param name="Scale">What divides each value.</param>
/// <param name="Limits">What every input keeps within, after that.</param>
/// <param name="ChannelsFirst">The order of a colour image's numbers, where a shape does not tell.</param>
internal sealed record SampleOptions(string Path, string? LabelsPath, double? Scale, ValueRange Limits, bool? ChannelsFirst)
{
    public static SampleOptions Read(Invocation call, string flag = "--samples") => new(
        call.Path(flag),
        call.Has("--labels") ? call.Path("--labels") : null,
        call.Value("--scale")?.Positive(),
        call.Value("--limits") is { } limits ? LimitsOf(limits) : ValueRange.Everything,
        call.Value("--channels")?.Choice(("first", true), ("last", false)));

    private static ValueRange LimitsOf(FlagValue value) =>
        value.Numbers() is [var low, var high] && low < high ? new(low, high) : throw value.Refusal("LOW,HIGH with LOW below HIGH");
}
