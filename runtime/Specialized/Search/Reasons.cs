namespace Specialized.Search;

internal static class Reasons
{
    public const string WithinRounding = "the network comes within rounding error of the unsafe set, and no input was found that is certainly inside it";
}
