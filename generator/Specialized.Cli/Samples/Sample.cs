namespace Specialized.Cli;

/// <summary>One input, as its file holds it or as the network takes it.</summary>
/// <param name="Name">An image's path within its folder; otherwise the sample's place among the samples, from 0.</param>
/// <param name="Values">Its numbers, row-major.</param>
/// <param name="Origin">Where it was read.</param>
internal sealed record Sample(string Name, double[] Values, Origin Origin)
{
    public int? Label { get; init; }
}
