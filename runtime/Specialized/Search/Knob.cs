namespace Specialized.Search;

internal static class Knob
{
    public static float Get(string name, float otherwise) =>
        Environment.GetEnvironmentVariable("K_" + name) is { } text ? float.Parse(text, System.Globalization.CultureInfo.InvariantCulture) : otherwise;

    public static readonly bool Log = Get("LOG", 0) > 0;

    public static void Say(string text)
    {
        if (Log) Console.Error.WriteLine(text);
    }
}
