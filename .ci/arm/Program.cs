using System.Runtime.InteropServices;
using Specialized.Arm;

switch (args)
{
    case ["specimens", var folder]:
        Specimens.Write(folder);
        return 0;
    case ["networks"]:
        var networks = Specimens.Compiled();
        networks.ForEach(network => PassCheck.EveryPass(network));
        networks.ForEach(MapCheck.EveryMap);
        return Report(networks.Count);
    case ["functions"]:
        var kinds = Functions.Kinds.ToList();
        kinds.ForEach(FunctionCheck.KeepsToItsError);
        return Report(kinds.Count);
    default:
        Console.Error.WriteLine("The command is one of: specimens FOLDER, networks, functions.");
        return 2;
}

int Report(int count)
{
    Console.WriteLine($"checked {count} {args[0]} on {RuntimeInformation.ProcessArchitecture}");
    return 0;
}
