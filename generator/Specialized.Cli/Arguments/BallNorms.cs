namespace Specialized.Cli;

/// <summary>How --norm spells the norm of a ball.</summary>
internal static class BallNorms
{
    private static readonly (string Name, Norm Norm)[] All = [("inf", Norm.Infinity), ("2", Norm.L2), ("1", Norm.L1)];

    public static Norm Read(FlagValue value) => value.Choice(All);

    public static string NameOf(Norm norm) => Array.Find(All, each => each.Norm == norm).Name;
}
