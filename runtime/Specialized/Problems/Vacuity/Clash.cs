namespace Specialized.Problems;

/// <summary>Inequalities that together make a formula impossible to meet.</summary>
/// <param name="Inequalities">The inequalities at fault.</param>
/// <param name="NeedsFloat32">It rests on a range that holds real numbers, but no float32.</param>
internal sealed record Clash(Inequality[] Inequalities, bool NeedsFloat32 = false)
{
    /// <summary>The clash of an "or", given one for each of its alternatives.</summary>
    public static Clash OfAll(IReadOnlyList<Clash> clashes) =>
        new([.. clashes.SelectMany(clash => clash.Inequalities).Distinct()], clashes.Any(clash => clash.NeedsFloat32));
}
